import type { Duration } from '../time/duration.js';

/**
 * What became of a batch. A `send` that returns nothing has delivered all of it. One that got through only some of it
 * gives the `rest`, which goes back to the front of the queue and may be cut into other items than it came in.
 */
export type DeliveryOutcome<T = never> =
  /** All but the `rest` is delivered, and that is sent next. */
  | { readonly status: 'unfinished'; readonly rest: readonly T[] }
  /** Try again later: with backoff, and not before `after`. Throwing has the same effect. */
  | { readonly status: 'retry'; readonly reason: string; readonly after?: Duration; readonly rest?: readonly T[] }
  /** This batch will never be taken. Its halves are sent apart, down to the single items at fault, which are dropped. */
  | { readonly status: 'refused'; readonly reason: string }
  /** The server took the batch, but for `dropped` of its items. Those are not sent again, and the reason is reported. */
  | { readonly status: 'partial'; readonly reason: string; readonly dropped: number; readonly rest?: readonly T[] };

export interface DeliveryQueueOptions<T> {
  /** The source of reports, such as `'Graphite'`. */
  readonly name: string;
  /** Delivers one batch; calls never overlap. `signal` aborts once the queue has stopped waiting for the answer. */
  readonly send: (batch: readonly T[], signal: AbortSignal) => PromiseLike<DeliveryOutcome<T> | void>;
  /** What reports call one item. Defaults to `'item'`. */
  readonly itemName?: string;
  /** For an item that packs several, such as a buffer of lines: how many it counts as in limits, stats and reports. */
  readonly countOf?: (item: T) => number;
  /** The most items held, those being sent included. Defaults to 100,000. */
  readonly limit?: number;
  /** The most items in a batch. Defaults to 1,000. */
  readonly batchSize?: number;
  /** Further bounds, for items that vary in size: on all that is waiting, and on a batch. */
  readonly bytes?: { readonly of: (item: T) => number; readonly limit: number; readonly batchSize: number };
  /** How long one `send` may take. Defaults to 10 s. */
  readonly sendTimeout?: Duration;
  /** The wait after a failure doubles from 250 ms up to this. Defaults to 10 s. */
  readonly maxBackoff?: Duration;
  /** Texts that are blanked out of reports, in case a server repeats them. */
  readonly secrets?: readonly string[];
}

/** Every item that was added is counted in exactly one of the first three. */
export interface DeliveryStats {
  readonly delivered: number;
  readonly queued: number;
  readonly dropped: number;
  /** Sends that failed and were put off for another try. */
  readonly retries: number;
}
