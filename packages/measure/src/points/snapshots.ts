import { invalidArgument, VibeError } from '@vibe/api';
import { show } from '../common/errors.js';
import type { Steps } from '../common/steps.js';
import { readingOf } from './figures.js';
import type { Point } from './point.js';
import type { Registry } from './registry.js';
import type { PointReading } from './types.js';

const MOST_SNAPSHOTS = 100;

export interface Snapshot {
  readonly name: string;
  /** Epoch milliseconds. */
  readonly time: number;
  readonly points: readonly PointReading[];
}

export function* readPoints(
  registry: Registry,
  isWanted: (point: Point) => boolean = () => true,
): Steps<PointReading[]> {
  const readings: PointReading[] = [];
  for (const point of registry.allToRead()) {
    if (isWanted(point)) readings.push(readingOf(point, registry.withDeviation));
    yield;
  }
  return readings;
}

export class Snapshots {
  #byName = new Map<string, Snapshot>();

  /** Oldest first. */
  all(): Snapshot[] {
    return [...this.#byName.values()];
  }

  get(name: string): Snapshot {
    const snapshot = this.#byName.get(name);
    if (snapshot) return snapshot;
    const known = this.#byName.size > 0 ? `There are ${show([...this.#byName.keys()])}` : 'None has been taken';
    throw new VibeError('VIBE_INVALID_ARGUMENT', `There is no snapshot named ${show(name)}. ${known}`);
  }

  *take(name: string, registry: Registry): Steps<void> {
    if (typeof name !== 'string') throw invalidArgument("A snapshot's name", 'a string', name);
    if (!this.#byName.has(name)) requireRoom(this.#byName.size + 1);
    const time = Date.now();
    this.put([{ name, time, points: yield* readPoints(registry) }], { keepOthers: true });
  }

  /** Adds all of them, in place of those with the same names, or throws and changes nothing. */
  put(snapshots: readonly Snapshot[], { keepOthers }: { keepOthers: boolean }): void {
    const byName = new Map(keepOthers ? this.#byName : []);
    for (const snapshot of snapshots) {
      byName.delete(snapshot.name);
      byName.set(snapshot.name, snapshot);
    }
    requireRoom(byName.size);
    this.#byName = byName;
  }

  remove(name: string): boolean {
    return this.#byName.delete(name);
  }
}

function requireRoom(count: number): void {
  if (count <= MOST_SNAPSHOTS) return;
  const message = `There can be ${MOST_SNAPSHOTS} snapshots, not ${count}. Remove some with removeSnapshot()`;
  throw new VibeError('VIBE_LIMIT_REACHED', message);
}
