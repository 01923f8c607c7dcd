import { inspect } from '../common/builtins.js';
import { toMilliseconds } from '../time/duration.js';
import { isError } from '../common/shape.js';
import { invalid, requireFunction } from '../errors/vibe-error.js';
import { inBackground } from '../time/background.js';
import { now } from '../time/clock.js';
import { after, settlesWithin } from '../time/deadline.js';
import { Backlog } from './backlog.js';
import { DeliveryReports } from './delivery-reports.js';
import type { DeliveryOutcome, DeliveryQueueOptions, DeliveryStats } from './types.js';

/** How long a batch that is not full waits for more. */
const LINGER_MS = 100;
const FIRST_BACKOFF_MS = 250;
/** One odd answer must not silence monitoring for days. */
const LONGEST_RETRY_AFTER_MS = 15 * 60_000;

interface Flush {
  /** It is done once this many items have left the queue. */
  readonly mark: number;
  readonly deadline: number;
  readonly end: () => void;
}

/**
 * A bounded queue that sends in batches, in order, retries with backoff, and counts and reports what it loses.
 * Only `flush` and `close` keep the process alive, provided that `send` unrefs its sockets.
 * @example
 * const queue = new DeliveryQueue<string>({ name: 'Graphite', send: (lines, signal) => post(lines, signal) });
 */
export class DeliveryQueue<T> {
  readonly #send: DeliveryQueueOptions<T>['send'];
  readonly #limit: number;
  readonly #batchSize: number;
  readonly #byteLimit: number;
  readonly #batchBytes: number;
  readonly #sendTimeout: number;
  readonly #maxBackoff: number;
  readonly #backlog: Backlog<T>;
  readonly #reports: DeliveryReports;
  readonly #flushes = new Set<Flush>();
  /** The sizes of the next batches, last first, while a refused one is being halved. */
  readonly #halves: number[] = [];

  #delivered = 0;
  #dropped = 0;
  #retries = 0;
  #sending: { readonly count: number; readonly controller: AbortController } | undefined;
  #cancelTimer: (() => void) | undefined;
  #isLingering = false;
  #failuresInARow = 0;
  /** When the server asked to be tried again. Unlike the backoff, it holds for a flush too. */
  #notBefore = -Infinity;
  #isClosed = false;

  constructor(options: DeliveryQueueOptions<T>) {
    const { name, send, itemName = 'item', limit = 100_000, batchSize = 1000, bytes, secrets = [] } = options;
    requireFunction(send, 'The send option');
    this.#send = send;
    this.#limit = requireCount(limit, 'The queue limit');
    // What is being sent cannot be dropped, so it must leave room for newer items.
    this.#batchSize = Math.min(requireCount(batchSize, 'The batch size'), Math.ceil(limit / 2));
    this.#byteLimit = bytes ? requireCount(bytes.limit, 'The queue limit in bytes') : Infinity;
    this.#batchBytes = bytes ? requireCount(bytes.batchSize, 'The batch size in bytes') : Infinity;
    this.#sendTimeout = toMilliseconds(options.sendTimeout ?? '10s', 'The send timeout');
    this.#maxBackoff = toMilliseconds(options.maxBackoff ?? '10s', 'The longest backoff');
    this.#backlog = new Backlog(bytes?.of ?? (() => 0), options.countOf ?? (() => 1));
    this.#reports = new DeliveryReports(name, itemName, secrets);
  }

  get stats(): DeliveryStats {
    return { delivered: this.#delivered, queued: this.#queued, dropped: this.#dropped, retries: this.#retries };
  }

  /** Queues an item, to be sent soon. Past the limit, the oldest one that is waiting goes. */
  add(item: T): void {
    if (this.#isClosed) {
      const count = this.#backlog.countOf([item]);
      this.#dropped += count;
      return this.#reports.addedAfterClose(count);
    }
    this.#backlog.push(item);
    this.#enforceLimits();
    if (this.#sending) return;
    if (!this.#cancelTimer || (this.#isLingering && this.#backlog.count >= this.#batchSize)) this.#sendSoon();
  }

  /** Sends what is queued now, retrying for up to `timeLeft` milliseconds. What is left stays queued. Never rejects. */
  async flush(timeLeft: number): Promise<void> {
    if (!(await this.#drain(timeLeft))) this.#reports.flushTimedOut();
  }

  /** Flushes, then drops what is left and reports how much that was. Never rejects. */
  async close(timeLeft: number): Promise<void> {
    if (timeLeft > 0) await this.#drain(timeLeft);
    const abandoned = this.#queued;
    const sending = this.#sending;
    this.#isClosed = true;
    this.#sending = undefined;
    this.#backlog.clear();
    this.#dropped += abandoned;
    this.#cancelTimer?.();
    sending?.controller.abort();
    this.#endFlushes();
    this.#reports.closed(abandoned);
  }

  get #queued(): number {
    return this.#backlog.count + (this.#sending?.count ?? 0);
  }

  #enforceLimits(): void {
    let count = 0;
    while (this.#backlog.count > 0 && (this.#queued > this.#limit || this.#backlog.bytes > this.#byteLimit)) {
      count += this.#backlog.countOf(this.#backlog.take(1));
    }
    if (count === 0) return;
    this.#dropped += count;
    this.#reports.overflowed(count);
  }

  /** Whether all that was queued at the call has left the queue. */
  async #drain(timeLeft: number): Promise<boolean> {
    if (this.#queued === 0) return true;
    const mark = this.#delivered + this.#dropped + this.#queued;
    let flush!: Flush;
    const ended = new Promise<void>((end) => (flush = { mark, deadline: now() + timeLeft, end }));
    this.#flushes.add(flush);
    this.#failuresInARow = 0;
    if (!this.#sending) {
      if (now() < this.#notBefore) this.#endFlushes();
      else void inBackground(() => this.#sendNext());
    }
    await settlesWithin(ended, timeLeft, true);
    this.#flushes.delete(flush);
    return this.#delivered + this.#dropped >= mark;
  }

  /** Ends the flushes that are done, and those that have nothing to wait for. */
  #endFlushes(): void {
    for (const flush of this.#flushes) {
      if (this.#delivered + this.#dropped < flush.mark && this.#notBefore <= flush.deadline) continue;
      this.#flushes.delete(flush);
      flush.end();
    }
  }

  #sendSoon(): void {
    const isFull = this.#backlog.count >= this.#batchSize;
    this.#sendAfter(isFull ? 0 : LINGER_MS);
    this.#isLingering = !isFull;
  }

  #sendAfter(delay: number): void {
    this.#cancelTimer?.();
    this.#isLingering = false;
    this.#cancelTimer = after(delay, () => void this.#sendNext());
  }

  async #sendNext(): Promise<void> {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    this.#notBefore = -Infinity;
    const half = this.#halves.pop();
    const batch = this.#backlog.take(half ?? this.#batchSize, this.#batchBytes);
    if (batch.length === 0) return;

    const controller = new AbortController();
    const count = this.#backlog.countOf(batch);
    this.#sending = { count, controller };
    const outcome = await this.#attempt(batch, controller);
    if (this.#isClosed) return;
    this.#sending = undefined;

    if (outcome?.status === 'retry') {
      if (half !== undefined) this.#halves.push(half);
      const { rest = batch } = outcome;
      this.#delivered += count - this.#backlog.countOf(rest);
      this.#retry(rest, outcome.reason, Number(outcome.after ?? 0));
    } else {
      this.#settle(batch, outcome);
    }
  }

  /** Never rejects, and gives a retry's `after` in milliseconds. */
  async #attempt(batch: readonly T[], controller: AbortController): Promise<DeliveryOutcome<T> | undefined> {
    const sent = (async () => this.#send(batch, controller.signal))();
    if (!(await settlesWithin(sent, this.#sendTimeout, false))) {
      controller.abort();
      return { status: 'retry', reason: `the server did not answer within ${this.#sendTimeout} ms` };
    }
    try {
      const outcome = (await sent) || undefined;
      if (outcome?.status !== 'retry') return outcome;
      return { ...outcome, after: toMilliseconds(outcome.after ?? 0, 'The wait for a retry', { allowZero: true }) };
    } catch (error) {
      return { status: 'retry', reason: isError(error) ? error.message : inspect(error) };
    }
  }

  #retry(batch: readonly T[], reason: string, wait: number): void {
    const asked = Math.min(wait, LONGEST_RETRY_AFTER_MS);
    const backoff = Math.min(FIRST_BACKOFF_MS * 2 ** this.#failuresInARow++, this.#maxBackoff);
    this.#retries++;
    this.#backlog.putBack(batch);
    if (asked > 0) this.#notBefore = now() + asked;
    // The jitter keeps a fleet from returning to a recovered server all at once.
    this.#sendAfter(Math.max(asked, backoff * (1 - Math.random() / 4)));
    this.#enforceLimits();
    this.#endFlushes();
    this.#reports.failed(reason);
  }

  #settle(batch: readonly T[], outcome: DeliveryOutcome<T> | undefined): void {
    this.#failuresInARow = 0;
    if (outcome?.status === 'refused' && batch.length > 1) {
      this.#backlog.putBack(batch);
      const middle = Math.ceil(batch.length / 2);
      this.#halves.push(this.#backlog.countOf(batch.slice(middle)), this.#backlog.countOf(batch.slice(0, middle)));
      return void this.#sendNext();
    }
    const loss = outcome?.status === 'partial' || outcome?.status === 'refused' ? outcome : undefined;
    const rest = ((outcome?.status === 'partial' || outcome?.status === 'unfinished') && outcome.rest) || [];
    const settled = this.#backlog.countOf(batch) - this.#backlog.countOf(rest);
    const refused = loss?.status === 'partial' ? loss.dropped : loss ? settled : 0;
    const dropped = refused > 0 ? Math.min(refused, settled) : 0;
    this.#backlog.putBack(rest);
    this.#dropped += dropped;
    this.#delivered += settled - dropped;
    this.#endFlushes();

    if (this.#backlog.count === 0) this.#halves.length = 0;
    else if (this.#flushes.size > 0) void this.#sendNext();
    else if (rest.length > 0 || this.#halves.length > 0 || this.#backlog.bytes >= this.#batchBytes) this.#sendAfter(0);
    else this.#sendSoon();

    // Last, as a listener may call back into the queue.
    if (loss) this.#reports.refused(dropped, loss.reason);
    this.#reports.answered(this.#queued === 0);
  }
}

function requireCount(value: number, subject: string): number {
  if (Number.isSafeInteger(value) && value > 0) return value;
  throw invalid(subject, 'a whole number above zero', value);
}
