import { NodeProbes, Vibe, type VibeBackend } from '@vibe/api';
import type { ClusterBackend, ClusterBackendBuilder } from '@vibe/cluster';
import { Variables } from '#internal/environment';
import { defaultDirectory, prepareDirectory } from '#internal/meeting';
import { load } from './load.js';
import { brief, type Briefing, readBriefing } from './process/briefing.js';
import { claimProcess } from './process/claim.js';
import { atFirstFork, findGroup, type Group } from './process/group.js';
import { pinPreload } from './process/preload.js';
import { flushOnSignals } from './process/signals.js';
import { chooseParts, runsAlways } from './settings/choice.js';
import { toTags } from './settings/lists.js';
import { unknownVariables } from './settings/unknown.js';
import { adoptAll } from './parts/adopt.js';
import type { Context, Part } from './parts/part.js';
import { PARTS } from './parts/table.js';
import { attempt, said, say } from './telling/say.js';

const ALONE = 'The workers are not shown as one';

/** Never throws: the program may know nothing of us, so it runs on whatever goes wrong here. */
export function start(): Vibe {
  const watching = attempt('The agent is off', () => {
    const claim = claimProcess();
    pinPreload();
    return claim && watch(process.env, claim === 'worker' ? readBriefing() : undefined);
  });
  return watching ?? Vibe.builder().build();
}

function watch(env: NodeJS.ProcessEnv, primary: Briefing | undefined): Vibe {
  for (const line of primary?.said ?? []) said.add(line);
  const variables = new Variables('VIBE_', env);
  const { chosen, remarks } = chooseParts(PARTS, variables, env);
  [...unknownVariables(PARTS, variables.names), ...remarks].forEach(say);

  const hasBackends = chosen.some((part) => !runsAlways(part) && !part.isSource);
  const group = hasBackends ? attempt(ALONE, () => findGroup(env, primary?.hasBackends === true)) : undefined;
  const joining = group && group.role !== 'primary' ? attempt(ALONE, () => builderFor(group)) : undefined;
  const isFollower = joining && group?.role === 'follower';
  const context: Context = { env, variables, retriesDefaultPorts: joining !== undefined, made: new Map() };
  makeParts(isFollower ? chosen.flatMap(asFollower) : chosen, context);
  const backends = adoptAll(context);

  const builder = Vibe.builder();
  attempt('The tags are left out', () => variables.read('TAGS', (text) => builder.withTags(toTags(text))));
  if (!primary) brief({ said: [...said], hasBackends: backends.length > 0 });
  if (backends.length === 0 && !isFollower) return builder.build();
  for (const backend of joining ? [holding(joining, backends)] : backends) builder.withBackend(backend);
  const vibe = builder.build();
  attempt("The runtime's figures are off", () => NodeProbes.exportTo(vibe));
  for (const [part, running] of context.made) attempt(`${part.title} is off`, () => running.attach?.(vibe));

  const pushes = joining !== undefined || [...context.made.keys()].some((part) => part.pushes);
  if (pushes) flushOnSignals(vibe);
  if (group?.role !== 'primary') return vibe;
  atFirstFork(() =>
    attempt(ALONE, () => {
      const member = holding(builderFor(group), backends);
      // A failure to join has been reported already.
      member.takeOver(vibe, { fromZero: pushes }).catch(() => {});
      if (!pushes) flushOnSignals(vibe);
    }),
  );
  return vibe;
}

function asFollower(part: Part): Part | [] {
  if (part.isSource) return part;
  return part.follow ? { ...part, create: (context) => part.follow!(context) } : [];
}

function makeParts(parts: readonly Part[], context: Context): void {
  for (const part of parts) {
    if (part.needs && !context.made.has(part.needs)) continue;
    const lost = parts.filter((other) => other.needs === part).map(({ title }) => `, and so is ${title.toLowerCase()}`);
    const running = attempt(`${part.title} is off${lost.join('')}`, () => part.create(context));
    if (running) context.made.set(part, running);
  }
}

/** Throws where no group can meet, as the backends would then wait for ever for a hub to start them. */
function builderFor(group: Group): ClusterBackendBuilder {
  prepareDirectory(defaultDirectory(), 'TMPDIR');
  return load('@vibe/cluster').ClusterBackend.builder().withName(group.name());
}

/** The group ends its backends itself. Marked so, those that a primary has started go on running in its hub. */
function holding(builder: ClusterBackendBuilder, backends: readonly VibeBackend[]): ClusterBackend {
  for (const backend of backends) builder.withBackend(Object.assign(backend, { deliversAtExit: false }));
  return builder.build();
}
