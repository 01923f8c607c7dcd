import type { Handle } from '../common/handle.js';
import { contain, reportError, reportRejection } from '../errors/report.js';
import { VibeError } from '../errors/vibe-error.js';
import { type Flush, newFlush } from '../sampling/flush.js';
import type { Sample, SampleFor } from '../sampling/types.js';
import { settlesWithin } from '../time/deadline.js';
import { TimeSlice } from '../time/time-slice.js';

/** Takes the samples or the events of one export. */
export interface Writer<T> {
  write(item: T): void;
  /** A probe that is read on the backend's interval had no value this time. */
  skip?(): void;
  /** The export was removed. If its probe is async, one last `write` may still follow. */
  release?(): void;
}

/** Where the samples of a feed come from. */
export interface Supply {
  readonly sampleFor: SampleFor;
  /** Writes what the application recorded while the last flush was under way, if it can tell. */
  catchUp?(): void;
  stop(): void;
}

/** The flow from one export to one backend's writer. */
export class Feed<T = never> implements Handle {
  readonly feeds: Feeds;
  readonly path: string;
  readonly #writer: Writer<Sample<T>> | undefined;
  readonly #supply: Supply;
  /** Whether a sample has come since it was last asked for one. */
  #hasAnswered = false;
  /** A flush has given up on its probe. Until that answers, later flushes do not wait for it. */
  #isSilent = false;

  constructor(feeds: Feeds, path: string, writer: Writer<Sample<T>> | undefined, open: (feed: Feed<T>) => Supply) {
    this.feeds = feeds;
    this.path = path;
    this.#writer = writer;
    this.#supply = open(this);
    feeds.open.add(this);
  }

  write(sample: Sample<T>): void {
    this.#hasAnswered = true;
    if (this.#writer) writeSafely(this.#writer, sample, this.feeds.name, this.path);
  }

  skip(): void {
    const writer = this.#writer;
    if (writer?.skip) contain(`${this.feeds.name}, writing ${this.path}`, () => writer.skip?.());
  }

  /** Returns a promise only if the answer is still to come. It never rejects. */
  sample(flush: Flush): Promise<void> | undefined {
    if (this.#isSilent) return undefined;
    this.#hasAnswered = false;
    return this.#supply.sampleFor(flush)?.then(() => {
      this.#hasAnswered = true;
      this.#isSilent = false;
    });
  }

  /** A probe that has answered an earlier question meanwhile is only slow, and its backend has that value. */
  giveUp(): void {
    if (this.#hasAnswered) return;
    this.#isSilent = true;
    const message = `no answer within ${this.feeds.patience} ms, so ${this.feeds.name} goes on without its value`;
    reportError(new VibeError('VIBE_TIMEOUT', message), `The probe of ${this.path}`);
  }

  release(flush = newFlush('removal')): void {
    if (!this.feeds.open.delete(this)) return;
    const answer = flush.cause === 'removal' ? this.sample(flush) : this.#supply.catchUp?.();
    if (answer) {
      const stopped = settlesWithin(answer, this.feeds.patience, false).then(() => {
        this.feeds.ending.delete(stopped);
        this.giveUp();
        this.#supply.stop();
      });
      this.feeds.ending.add(stopped);
    } else {
      this.#supply.stop();
    }
    this.#writer?.release?.();
  }

  [Symbol.dispose](): void {
    this.release();
  }
}

/** All the feeds of one backend. */
export class Feeds {
  readonly open = new Set<Pick<Feed, 'sample' | 'giveUp'>>();
  /** Removed exports whose async probe has yet to give its last answer. */
  readonly ending = new Set<Promise<void>>();

  constructor(
    readonly name: string,
    readonly interval: number,
    /** What tells the samplers of this backend's exports from those of others, for `resume`. */
    readonly destination: string,
    /** How many milliseconds a flush waits for probes. */
    readonly patience: number,
  ) {}

  async sampleAll(flush: Flush): Promise<void> {
    const answers = new Map<Pick<Feed, 'giveUp'>, Promise<void>>();
    const slice = new TimeSlice();
    for (const feed of this.open) {
      const answer = feed.sample(flush);
      if (answer) answers.set(feed, answer);
      if (slice.isOver()) await slice.next();
    }
    await this.awaitAnswers(answers.values());
    for (const feed of answers.keys()) feed.giveUp();
  }

  async awaitAnswers(others: Iterable<Promise<void>> = []): Promise<void> {
    const answers = [...this.ending, ...others];
    if (answers.length > 0) await settlesWithin(Promise.all(answers), this.patience, true);
  }
}

export function writeSafely<T>(writer: Writer<T>, item: T, backend: string, path: string): void {
  try {
    const result: unknown = writer.write(item);
    if (result !== undefined) reportRejection(result, `${backend}, writing ${path}`);
  } catch (error) {
    reportError(error, `${backend}, writing ${path}`);
  }
}
