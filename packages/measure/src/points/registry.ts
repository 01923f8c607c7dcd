import { reportError, VibeError } from '@vibe/api';
import { show } from '../common/errors.js';
import type { NameTest } from '../common/name-filter.js';
import { reportFailureOnce, reportOnce } from '../common/slips.js';
import { Callbacks } from './callbacks.js';
import { Point, type StoredHistory } from './point.js';
import type { ExceptionHandling } from './types.js';
import { NO_USER_DATA } from './user-data.js';

const OVERFLOW = '__overflow__';
const SOURCE = 'Measure points';

/** Told when a point comes or goes. One that is reset goes, and comes again. */
export interface PointWatcher {
  add(point: Point): void;
  remove(point: Point): void;
}

/** The points of one factory, and the switches that decide which of them are measured. */
export class Registry {
  enabled = true;
  priority = 0;
  filter: NameTest | undefined;
  limit = Infinity;
  exceptionHandling: ExceptionHandling = 2;
  withDeviation = true;
  watcher: PointWatcher | undefined;
  readonly callbacks = new Callbacks();
  readonly #points = new Map<string, Point>();
  /** Points of which only the name is in memory. */
  readonly #dormant = new Map<string, StoredHistory>();
  #hasReportedLimit = false;

  get size(): number {
    return this.#points.size + this.#dormant.size;
  }

  /** A copy, so that a loop that pauses ends even while points are being made. */
  names(): string[] {
    return Array.from(this.#points.keys()).concat(Array.from(this.#dormant.keys()));
  }

  /** Every point, to be changed or kept. */
  *all(): Generator<Point> {
    for (const name of this.names()) {
      const point = this.find(name);
      if (point) yield point;
    }
  }

  /** Every point, to be read at once and then dropped: a dormant one stays so. */
  *allToRead(): Generator<Point> {
    for (const name of this.names()) {
      const point = this.#points.get(name) ?? (this.#dormant.has(name) && this.#newPoint(name));
      if (point) yield point;
    }
  }

  allAwake(): Point[] {
    return Array.from(this.#points.values());
  }

  find(name: string): Point | undefined {
    return this.#points.get(name) ?? (this.#dormant.has(name) ? this.#add(name) : undefined);
  }

  /** For a point that was not used since it moved to disk. It stays if it has settings, or a backend holds it. */
  putToSleep(point: Point): void {
    const { name, stored } = point;
    if (!stored || point.priority !== 0 || point.userData !== NO_USER_DATA || point.series) return;
    point.isRemoved = true;
    // The history must have one owner, and a recall of this object may still be waiting.
    point.stored = undefined;
    this.#points.delete(name);
    this.#dormant.set(name, stored);
  }

  /** Makes the point if there is none. */
  get(name: string): Point {
    return this.#points.get(name) ?? this.#add(name);
  }

  /** The point to measure, unless the priority or the filter rules it out. A name that is ruled out makes no point. */
  select(name: string): Point | undefined {
    const point = this.#points.get(name);
    if (point === undefined) return this.#selectNew(name);
    return this.admits(point) ? point : undefined;
  }

  /** JavaScript callers can pass anything, and measuring must not throw. A number, such as a status, is a fair name. */
  toName(given: unknown): string {
    if (typeof given === 'string') return given;
    const name = textOf(given);
    if (!Number.isFinite(given)) {
      const message = `a name must be a string, but is of type ${typeof given}, so the point is called ${show(name)}`;
      reportOnce(this, typeof given, SOURCE, () => new VibeError('VIBE_INVALID_ARGUMENT', message));
    }
    return name;
  }

  admits(point: Point): boolean {
    return point.priority >= this.priority && (this.filter === undefined || this.#passesFilter(point));
  }

  /** Ends what `point.enter()` began, with a timing. Returns the milliseconds recorded. */
  finish(point: Point, startedAt: number): number {
    const now = performance.now();
    point.leave(now);
    // The clock runs backwards when a test swaps it.
    const measured = now > startedAt ? now - startedAt : 0;
    const duration = this.callbacks.isEmpty ? measured : this.callbacks.adjust(point.name, measured);
    point.record(duration);
    return duration;
  }

  reset(point: Point): void {
    this.watcher?.remove(point);
    point.reset();
    this.watcher?.add(point);
  }

  remove(point: Point): void {
    this.watcher?.remove(point);
    point.reset();
    point.isRemoved = true;
    this.#points.delete(point.name);
  }

  #selectNew(name: string): Point | undefined {
    if (typeof name !== 'string') return this.select(this.toName(name));
    if (this.priority > 0 || !this.#passes(name)) return undefined;
    const point = this.#add(name);
    return point.priority >= this.priority ? point : undefined;
  }

  #passesFilter(point: Point): boolean {
    if (point.judgedBy !== this.filter) {
      point.judgedBy = this.filter;
      point.passesFilter = this.#passes(point.name);
    }
    return point.passesFilter;
  }

  #passes(name: string): boolean {
    try {
      return this.filter?.(name) ?? true;
    } catch (error) {
      reportFailureOnce(this.filter!, 'The filter of measure points', error);
      return true;
    }
  }

  #add(name: string): Point {
    const point = this.#newPoint(name);
    if (point.stored) this.#dormant.delete(name);
    else if (this.size >= this.limit && name !== OVERFLOW) return this.#overflow();
    this.#points.set(name, point);
    this.watcher?.add(point);
    return point;
  }

  #newPoint(name: string): Point {
    const point = new Point(name);
    point.stored = this.#dormant.get(name);
    return point;
  }

  #overflow(): Point {
    const point = this.get(OVERFLOW);
    if (this.#hasReportedLimit) return point;
    this.#hasReportedLimit = true;
    const message = `the limit of ${this.limit} is reached, so new names share the point ${OVERFLOW}. Use fewer names, or raise the limit`;
    reportError(new VibeError('VIBE_LIMIT_REACHED', message), SOURCE);
    return point;
  }
}

function textOf(name: unknown): string {
  try {
    return String(name);
  } catch {
    return typeof name;
  }
}
