import { after } from '@vibe/api/backend';
import type { Point } from './point.js';
import type { Registry } from './registry.js';
import type { ExceptionHandling, Monitor } from './types.js';

const GRACE_MS = 10;
const MOST_YOUNG = 4096;
const WATCHED = -1;
const ENDED = -2;

const graveyard = new FinalizationRegistry<Point>((point) => point.recordDeath());

export const NO_MONITOR: Monitor = Object.freeze({ stop: () => undefined, fail() {}, [Symbol.dispose]() {} });

/**
 * Asking the collector to watch a monitor costs more than the rest of a measurement. So open monitors wait in a
 * list, and only those that are still there a moment later are watched.
 */
export class RunningMonitor implements Monitor {
  static readonly #young: RunningMonitor[] = [];
  static #isWatchPlanned = false;

  static #watchYoung(): void {
    for (const monitor of RunningMonitor.#young.splice(0)) {
      monitor.#place = WATCHED;
      graveyard.register(monitor, monitor.#point, monitor);
    }
  }

  static #planWatch(): void {
    RunningMonitor.#isWatchPlanned = true;
    const watch = (): void => {
      RunningMonitor.#isWatchPlanned = false;
      RunningMonitor.#watchYoung();
    };
    after(GRACE_MS, watch);
  }

  readonly #registry: Registry;
  readonly #point: Point;
  readonly #startedAt: number;
  /** Its index among the young ones, or else its state. */
  #place: number;

  constructor(registry: Registry, point: Point, startedAt: number) {
    this.#registry = registry;
    this.#point = point;
    this.#startedAt = startedAt;
    if (RunningMonitor.#young.length === MOST_YOUNG) RunningMonitor.#watchYoung();
    this.#place = RunningMonitor.#young.push(this) - 1;
    if (!RunningMonitor.#isWatchPlanned) RunningMonitor.#planWatch();
  }

  // Arrows, so that they can be handed over as listeners.
  readonly stop = (): number | undefined =>
    this.#end() ? this.#registry.finish(this.#point, this.#startedAt) : undefined;

  readonly fail = (error?: unknown): void => {
    if (!this.#end()) return;
    this.#point.leave(performance.now());
    this.#point.recordException(error, this.#registry.exceptionHandling);
  };

  readonly [Symbol.dispose] = this.stop;

  /** Records a timing and an exception. */
  stopWith(error: unknown, handling: ExceptionHandling | false | undefined): void {
    this.stop();
    if (handling !== false) this.#point.recordException(error, handling ?? this.#registry.exceptionHandling);
  }

  /** Returns whether it was still open. */
  #end(): boolean {
    const place = this.#place;
    if (place === ENDED) return false;
    this.#place = ENDED;
    if (place === WATCHED) return graveyard.unregister(this);
    const last = RunningMonitor.#young.pop()!;
    if (last !== this) {
      RunningMonitor.#young[place] = last;
      last.#place = place;
    }
    return true;
  }
}
