import { reportError } from '@vibe/api';
import { show } from '../common/errors.js';
import type { Steps } from '../common/steps.js';
import type { PointState } from '../points/point.js';
import type { Registry } from '../points/registry.js';
import type { Snapshots } from '../points/snapshots.js';
import { NO_USER_DATA, toUserData } from '../points/user-data.js';
import type { SavedFile } from './format.js';

/** Takes in a file that has been checked whole. Only the first step can fail, and then nothing has changed. */
export function* adopt(file: SavedFile, registry: Registry, snapshots: Snapshots, merge: boolean): Steps<void> {
  snapshots.put(file.snapshots, { keepOthers: merge });
  if (!merge) yield* removeAll(registry);
  for (const state of file.points) {
    const isNew = registry.find(state.name) === undefined;
    const point = registry.get(state.name);
    point.add(state);
    // Past the limit this is the overflow point, which takes the figures alone.
    if (point.name === state.name) {
      if (isNew || !merge) point.priority = state.priority;
      point.userData = mergeUserData(state, point.userData);
    }
    yield;
  }
}

function* removeAll(registry: Registry): Steps<void> {
  for (const point of registry.all()) {
    if (point.active === 0) {
      registry.remove(point);
    } else {
      // Its open monitors still need it.
      registry.reset(point);
      point.userData = NO_USER_DATA;
    }
    yield;
  }
}

function mergeUserData({ name, userData }: PointState, present: PointState['userData']): PointState['userData'] {
  if (present === NO_USER_DATA) return userData;
  try {
    return toUserData({ ...userData, ...present });
  } catch (error) {
    reportError(error, `The point ${show(name)} keeps its own user data alone`);
    return present;
  }
}
