import type { BackendHandle, Target, VibeBackend } from '../backend/vibe-backend.js';
import { SampledCheck } from '../checks/sampled-check.js';
import { refuseUncalled } from '../common/factories.js';
import { hasMethod } from '../common/shape.js';
import { invalid } from '../errors/vibe-error.js';
import { isProbeLike, toProbe, toSampledProbe } from '../probes/adapters.js';
import type { Source } from '../probes/types.js';
import { HeldSampler } from '../sampling/held-sampler.js';

/** A kind of export is named by the backend's method that takes it. */
export type Kind = Extract<keyof VibeBackend, `export${string}`>;

export function kindOf(object: unknown): Kind {
  refuseUncalled(object);
  if (typeof object === 'function') return 'exportProbe';
  if (hasMethod(object, 'getSnapshotProbe')) return 'exportHistogram';
  if (hasMethod(object, 'getEventsProbe')) return 'exportEvents';
  if (hasMethod(object, 'isConditionsMet')) return 'exportCheck';
  if (hasMethod(object, 'sampleNow')) return 'exportTimeSampler';
  if (isProbeLike(object)) return 'exportProbe';
  if (hasMethod(object, 'build')) throw invalid('An export', "what a builder's build() returns", object);
  if (hasMethod(object, 'create')) return 'exportSampledProbe';
  throw invalid('An export', 'a function, probe, time sampler, histogram, timer, events, check or family', object);
}

export function isTimer(object: unknown): boolean {
  return hasMethod(object, 'getSnapshotProbe') && hasMethod(object, 'time');
}

/** The object as backends expect it: a bare function becomes a probe, and a sampler learns a name for its reports. */
export function prepare(object: unknown, kind: Kind, path: string): unknown {
  if (kind === 'exportProbe') return toProbe(object as () => unknown);
  if (kind === 'exportSampledProbe') return toSampledProbe(object as Source<unknown>);
  const sampler: unknown = object instanceof SampledCheck ? object.sampler : object;
  if (sampler instanceof HeldSampler) sampler.name ??= path;
  return object;
}

export function exportTo(backend: VibeBackend, kind: Kind, target: Target, object: unknown): BackendHandle | undefined {
  return backend[kind]?.(target, object as never);
}
