import { isThenable } from '../common/shape.js';
import { contain, reportError } from '../errors/report.js';
import { VibeError } from '../errors/vibe-error.js';
import type { History } from '../operations/history.js';
import { type Link, sampleAt } from '../probes/samplers.js';
import { holdingNothing } from '../time/background.js';
import { now, type Turn } from '../time/clock.js';
import { Schedule, type Task } from '../time/schedule.js';
import type { Flush } from './flush.js';
import type { Outcome } from './types.js';

/** Whom a poller works for. */
export interface Client<T> {
  /** For reports. */
  readonly name: string | undefined;
  readonly interval: number;
  openSampler(): Link<T>;
  receive(outcome: Outcome<T>): void;
}

/** A question to an async probe that is still open. */
interface Question {
  readonly at: number;
  readonly answered: Promise<void>;
  /** Set once it is overdue. */
  timeout?: VibeError;
  /** The one further sample that all who asked meanwhile share. */
  followUp?: Promise<void>;
}

/** Asks a probe on an interval and at flushes, one question at a time. */
export class Poller<T> implements Task {
  readonly #client: Client<T>;
  #sampler: Link<T> | undefined;
  #schedule: Schedule | undefined;
  #question: Question | undefined;
  #lastFlush: Flush | undefined;
  #isAsync = false;

  constructor(client: Client<T>) {
    this.#client = client;
  }

  get history(): History | undefined {
    return this.#sampler?.history;
  }

  start(): void {
    this.#schedule = Schedule.every(this.#client.interval);
    this.#schedule.add(this);
  }

  stop(): void {
    const sampler = this.#sampler;
    this.#schedule?.remove(this);
    this.#schedule = this.#sampler = undefined;
    if (sampler?.release) contain(`Releasing the probe of ${this.#name}`, () => sampler.release?.());
  }

  run(turn: Turn): void {
    const question = this.#question;
    if (!question) return void this.#ask(turn, undefined);
    // A flush may have asked a moment ago. The probe has a whole interval, less what a timer can be early.
    if (turn.at - question.at < 0.98 * turn.interval) return;
    if (!question.timeout) {
      const message = 'no answer by the time of its next sample; it is not asked again until it answers';
      this.#report((question.timeout = new VibeError('VIBE_TIMEOUT', message)));
    }
    this.#client.receive({ sample: undefined, turn, failure: { error: question.timeout } });
  }

  sampleFor(flush: Flush | undefined): Promise<void> | undefined {
    const question = this.#question;
    const isRepeat = flush !== undefined && flush === this.#lastFlush;
    if (isRepeat || (flush?.cause === 'exit' && this.#isAsync)) return question?.followUp ?? question?.answered;
    this.#lastFlush = flush;
    this.#schedule?.skipFirstRun(this);
    if (!question) return this.#askOutOfTurn(flush);

    // The answer under way may be older than what the caller has recorded since.
    const sampler = this.#sampler;
    return (question.followUp ??= question.answered.then(() =>
      this.#sampler === sampler ? (this.#question?.answered ?? this.#askOutOfTurn(flush)) : undefined,
    ));
  }

  #report(error: unknown): void {
    reportError(error, `The probe of ${this.#name}`);
  }

  get #name(): string {
    return this.#client.name ?? 'a time sampler';
  }

  #askOutOfTurn(flush: Flush | undefined): Promise<void> | undefined {
    return this.#ask({ at: now(), interval: this.#client.interval, isRequested: !flush }, flush);
  }

  #ask(turn: Turn, flush: Flush | undefined): Promise<void> | undefined {
    const time = Date.now();
    try {
      const sampler = (this.#sampler ??= this.#client.openSampler());
      if (sampler.history?.isAnyTooSoon(turn)) return undefined;
      // Even at an exit, a probe that has never been async so far may open a connection.
      const answer = flush?.cause === 'exit' ? holdingNothing(() => sampleAt(sampler, turn)) : sampleAt(sampler, turn);
      if (isThenable(answer)) return this.#await(answer, time, turn, flush);
      this.#answer(answer, time, turn, flush);
    } catch (error) {
      this.#fail(error, turn, flush);
    }
    return undefined;
  }

  #await(answer: PromiseLike<T | undefined>, time: number, turn: Turn, flush: Flush | undefined): Promise<void> {
    const sampler = this.#sampler;
    const settle = (tell: () => void): void => {
      this.#question = undefined;
      if (this.#sampler === sampler) tell();
    };
    const answered = Promise.resolve(answer).then(
      (value) => settle(() => this.#answer(value, time, turn, flush)),
      (error) => settle(() => this.#fail(error, turn, flush)),
    );
    this.#isAsync = true;
    this.#question = { at: turn.at, answered };
    return answered;
  }

  #answer(value: T | undefined, time: number, turn: Turn, flush: Flush | undefined): void {
    this.#client.receive({ sample: value == null ? undefined : { time, value }, turn, flush });
  }

  #fail(error: unknown, turn: Turn, flush: Flush | undefined): void {
    this.#report(error);
    this.#client.receive({ sample: undefined, turn, flush, failure: { error } });
  }
}
