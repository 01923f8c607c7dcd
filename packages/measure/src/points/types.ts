/** How much of an exception is kept: 0 counts it, 1 keeps its message, 2 its stack too. */
export type ExceptionHandling = 0 | 1 | 2;

export interface RecordedException {
  /** Epoch milliseconds. */
  readonly time: number;
  /** Such as `TypeError`. For what is no error, its type, such as `string`. */
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
}

/** Times are in milliseconds. A point with no timings has no average, extremes, deviation or percentiles. */
export interface PointFigures {
  /** How many timings there are. */
  readonly accessCount: number;
  readonly total: number;
  readonly average?: number;
  readonly min?: number;
  readonly max?: number;
  /** The population's standard deviation. */
  readonly deviation?: number;
  readonly p50?: number;
  readonly p90?: number;
  readonly p95?: number;
  readonly p99?: number;
  readonly p99_9?: number;
  /** How many monitors and calls are open. */
  readonly active: number;
  readonly maxActive: number;
  /** How many monitors were collected without being stopped. */
  readonly deathCount: number;
  /** When the latest monitor or call started, in epoch milliseconds. */
  readonly lastActivation?: number;
  readonly exceptionCount: number;
  /** The latest five, oldest first. */
  readonly exceptions: readonly RecordedException[];
}

/** A copy of a point at one moment. */
export interface PointReading extends PointFigures {
  readonly name: string;
  readonly priority: number;
  readonly userData: Readonly<Record<string, unknown>>;
}

export interface MeasurePoint {
  readonly name: string;
  /** The point is measured and reported only while this is at least the factory's priority. Defaults to 0. */
  priority: number;
  /** Notes that are saved with the point: JSON values, 4,096 characters in all. Assign the whole, or one key. */
  get userData(): Record<string, unknown>;
  set userData(userData: object);
  read(): PointFigures;
  /** Forgets the figures. The priority, the user data and open monitors stay. */
  reset(): void;
}

/** One running measurement. Only its first `stop()` or `fail()` counts, and `using` stops it too. */
export interface Monitor extends Disposable {
  /** Returns the milliseconds that it recorded, if any. It can be handed over as a listener. */
  stop(this: void): number | undefined;
  /** Ends it with an exception and no timing. It can be handed over as a listener. */
  fail(this: void, error?: unknown): void;
}

export interface Timing {
  readonly name: string;
  /** Milliseconds. Assign it to change what is recorded. */
  duration: number;
}
