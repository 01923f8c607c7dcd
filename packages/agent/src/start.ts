import { NodeProbes, Vibe, type VibeBackend } from '@vibe/api';
import { Variables } from '#internal/environment';
import { claimProcess } from './process/claim.js';
import { flushOnSignals } from './process/signals.js';
import { chooseParts } from './settings/choice.js';
import { toTags } from './settings/lists.js';
import { unknownVariables } from './settings/unknown.js';
import type { Context, Part, Running } from './parts/part.js';
import { PARTS } from './parts/table.js';
import { announcement } from './telling/announcement.js';
import { attempt, say } from './telling/say.js';

/** Never throws: the program may know nothing of us, so it runs on whatever goes wrong here. */
export function start(): Vibe {
  const watching = attempt('The agent is off', () => (claimProcess() ? watch(process.env) : undefined));
  return watching ?? Vibe.builder().build();
}

function watch(env: NodeJS.ProcessEnv): Vibe {
  const variables = new Variables('VIBE_', env);
  const { chosen, remarks } = chooseParts(PARTS, variables);
  [...unknownVariables(PARTS, variables.names), ...remarks].forEach(say);

  const context: Context = { env, variables, made: new Map() };
  for (const part of chosen) {
    if (part.needs && !context.made.has(part.needs)) continue;
    const lost = chosen
      .filter((other) => other.needs === part)
      .map(({ title }) => `, and so is ${title.toLowerCase()}`);
    const running = attempt(`${part.title} is off${lost.join('')}`, () => part.create(context));
    if (running) context.made.set(part, running);
  }

  const builder = Vibe.builder();
  attempt('The tags are left out', () => variables.read('TAGS', (text) => builder.withTags(toTags(text))));
  const starts: Promise<void>[] = [];
  let hasBackends = false;
  for (const [part, { backends = [] }] of context.made) {
    for (const backend of backends) builder.withBackend(adopt(backend, part, context, starts));
    hasBackends ||= backends.length > 0;
  }
  const vibe = builder.build();
  if (!hasBackends) return vibe;

  attempt("The runtime's figures are off", () => NodeProbes.exportTo(vibe));
  for (const [part, running] of context.made) attempt(`${part.title} is off`, () => running.attach?.(vibe));
  if ([...context.made.keys()].some((part) => part.pushes)) flushOnSignals(() => vibe.flush());
  void Promise.all(starts).then(() => announce([...context.made.values()], env));
  return vibe;
}

/**
 * A port that cannot be opened becomes a line of the agent's, and so neither a warning nor a rejected `ready()` in the
 * application. A backend that pushes nothing has no work at the end, which would bring the program more `beforeExit`.
 */
function adopt(backend: VibeBackend, part: Part, { variables }: Context, starts: Promise<void>[]): VibeBackend {
  const open = backend.start?.bind(backend);
  const isUnasked = part.isDefault && !part.namedBy.some((name) => variables.names.includes(name));
  const mend = isUnasked ? `. VIBE_${part.namedBy[0]} sets the port.` : '';
  const start = (): Promise<void> => {
    const started = (async () => open?.())().catch((error: Error) => say(error.message + mend));
    starts.push(started);
    return started;
  };
  return Object.assign(backend, { start, deliversAtExit: part.pushes === true });
}

function announce(running: readonly Running[], env: NodeJS.ProcessEnv): void {
  const line = attempt('The addresses are unknown', () => announcement(running, env));
  if (line) say(line);
}
