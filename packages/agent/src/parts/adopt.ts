import type { VibeBackend } from '@vibe/api';
import { announcement } from '../telling/announcement.js';
import { attempt, say } from '../telling/say.js';
import type { Context, Part } from './part.js';

/** The backends of all parts. Once they have started, which in a group only the hub's do, their addresses are told. */
export function adoptAll(context: Context): VibeBackend[] {
  const starts: Promise<void>[] = [];
  const onStart = (started: Promise<void>): void => {
    if (starts.push(started) === backends.length) void Promise.all(starts).then(() => announce(context));
  };
  const backends = [...context.made].flatMap(([part, running]) =>
    (running.backends ?? []).map((backend) => adopt(backend, part, context, onStart)),
  );
  return backends;
}

/**
 * A port that cannot be opened becomes a line of the agent's, and so neither a warning nor a rejected `ready()` in the
 * application. A backend that pushes nothing has no work at the end, which would bring the program more `beforeExit`.
 */
function adopt(
  backend: VibeBackend,
  part: Part,
  { variables }: Context,
  onStart: (started: Promise<void>) => void,
): VibeBackend {
  const open = backend.start?.bind(backend);
  const isUnasked = part.isDefault && !part.namedBy.some((name) => variables.names.includes(name));
  const mend = isUnasked ? `. VIBE_${part.namedBy[0]} sets the port.` : '';
  const start = (): Promise<void> => {
    const started = (async () => open?.())().catch((error: Error) => say(error.message + mend));
    onStart(started);
    return started;
  };
  return Object.assign(backend, { start, deliversAtExit: part.pushes === true });
}

function announce({ made, env }: Context): void {
  const line = attempt('The addresses are unknown', () => announcement([...made.values()], env));
  if (line) say(line);
}
