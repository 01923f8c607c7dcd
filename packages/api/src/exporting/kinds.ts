import { isRecorded, type VibeBackend } from '../backend/vibe-backend.js';
import { refuseUncalled } from '../errors/factories.js';
import { hasMethod } from '../common/shape.js';
import { invalid } from '../errors/vibe-error.js';
import type { ObservableFamily } from '../families/types.js';
import { isProbeLike } from '../probes/adapters.js';

/** A kind of export is named by the backend's method that takes it. */
export type Kind = Extract<keyof VibeBackend, `export${string}`>;

// Everything is known by its shape, as it may come from another copy of the API.

export function kindOf(object: unknown): Kind {
  if (isRecorded(object)) return 'exportProbe';
  refuseUncalled(object);
  if (typeof object === 'function') return 'exportProbe';
  if (isHistogram(object)) return 'exportHistogram';
  if (hasMethod(object, 'getEventsProbe')) return 'exportEvents';
  if (hasMethod(object, 'isConditionsMet')) return 'exportCheck';
  if (hasMethod(object, 'sampleNow')) return 'exportTimeSampler';
  if (isProbeLike(object)) return 'exportProbe';
  if (hasMethod(object, 'build')) throw invalid('An export', "what a builder's build() returns", object);
  if (hasMethod(object, 'create')) return 'exportSampledProbe';
  throw invalid('An export', 'a function, probe, time sampler, histogram, timer, events, check or family', object);
}

export function isFamily(object: unknown): object is ObservableFamily {
  return hasMethod(object, 'memberships') && hasMethod(object, 'observe');
}

export function isHistogram(object: unknown): boolean {
  return hasMethod(object, 'getSnapshotProbe');
}

export function isTimer(object: unknown): boolean {
  return isHistogram(object) && hasMethod(object, 'time');
}
