import { type Probe, reportError, type TimeSlice, type Value, VibeError } from '@vibe/api';
import { isThenable } from '@vibe/api/backend';
import type { Scrape } from './group.js';
import type { Series } from './series-table.js';
import { ValueGroup } from './value-group.js';

/** A question to an async probe. */
interface Question {
  /** Never rejects. */
  readonly answer: Promise<Value | undefined>;
  readonly askedAt: number;
  /** A scrape has gone without it, and said so. */
  isReported: boolean;
  /** It has had the whole probe timeout, so later scrapes do not wait at all. */
  isOverdue: boolean;
}

/** What one scrape has asked of a group. */
export interface Answers {
  /** Resolves once the probes that are worth waiting for have answered. */
  readonly complete: Promise<unknown>;
  /** Writes the answers that have come, and reports the rest. */
  writeTo(scrape: Scrape, slice: TimeSlice): Promise<void>;
}

/** Probes that run the application's code, which may be slow, async, failing or hanging. */
export class ProbeGroup extends ValueGroup<Probe<Value>> {
  /** A probe that has not answered is not asked again meanwhile. */
  readonly #open = new WeakMap<Series, Question>();

  async ask(slice: TimeSlice, timeout: number): Promise<Answers> {
    const all = this.series.list();
    const values: (Value | undefined)[] = [];
    const unanswered = new Map<Series, Question>();
    const awaited: Promise<void>[] = [];
    for (const [i, series] of all.entries()) {
      values[i] = this.#open.has(series) ? undefined : this.#read(series);
      const question = this.#open.get(series);
      if (question) unanswered.set(series, question);
      if (question && !question.isOverdue) {
        awaited.push(
          question.answer.then((value) => {
            values[i] = value;
            unanswered.delete(series);
          }),
        );
      }
      if (slice.isOver()) await slice.next();
    }
    return {
      complete: Promise.all(awaited),
      writeTo: (scrape, slice) => {
        this.#giveUpOn(unanswered, timeout);
        return this.writeValues(scrape, slice, all, (_, i) => values[i]);
      },
    };
  }

  #read(series: Series<Probe<Value>>): Value | undefined {
    const fail = (error: unknown): undefined => void reportError(error, `The probe of ${series.toString()}`);
    try {
      const result = series.source?.read();
      if (!isThenable(result)) return result;
      const answer = Promise.resolve(result)
        .catch(fail)
        .finally(() => this.#open.delete(series));
      this.#open.set(series, { answer, askedAt: performance.now(), isReported: false, isOverdue: false });
      return undefined;
    } catch (error) {
      return fail(error);
    }
  }

  /** One report stands for all the members of a family. */
  #giveUpOn(unanswered: ReadonlyMap<Series, Question>, timeout: number): void {
    // A timer can be a little early.
    for (const question of unanswered.values())
      question.isOverdue ||= performance.now() - question.askedAt > timeout - 2;
    const late = [...unanswered].filter(([series, question]) => series.source && !question.isReported);
    if (late.length === 0) return;
    for (const [, question] of late) question.isReported = true;
    const others = late.length > 1 ? ` and ${late.length - 1} more at that path` : '';
    const limit = late[0]![1].isOverdue ? 'the probe timeout' : "the scraper's deadline";
    const message = `no answer within ${limit}, so scrapes leave it out until it answers`;
    reportError(new VibeError('VIBE_TIMEOUT', message), `The probe of ${late[0]![0].toString()}${others}`);
  }
}
