import { isThenable } from '../common/shape.js';
import { contain } from '../errors/report.js';
import { VibeError } from '../errors/vibe-error.js';
import type { SampledProbe } from '../probes/sampled-probe.js';
import type { WindowedSampler } from '../probes/types.js';
import { sampleTime } from '../time/clock.js';
import { Schedule, type Task } from '../time/schedule.js';
import { HeldSampler } from './held-sampler.js';
import type { Occasion } from './occasion.js';

const SHORTEST_RATE_SPAN_MS = 25;

/** A question to an async probe that is still open. */
interface Pending {
  readonly answered: Promise<void>;
  isReported: boolean;
  /** The one further sample that all who asked meanwhile share. */
  followUp?: Promise<void>;
}

/** The time sampler that asks the probe itself. */
export class ProbeSampler<T> extends HeldSampler<T> implements Task {
  readonly #probe: SampledProbe<T>;
  readonly #interval: number;
  #sampler: WindowedSampler<T> | undefined;
  #schedule: Schedule | undefined;
  #pending: Pending | undefined;
  #occasion: Occasion | undefined;
  #askedAt = -Infinity;
  #isJudged = false;
  name: string | undefined;

  constructor(probe: SampledProbe<T>, interval: number, name?: string) {
    super();
    this.#probe = probe;
    this.#interval = interval;
    this.name = name;
  }

  run(): void {
    if (!this.#pending) return void this.#ask(this.#shortestRateSpan);
    if (this.#pending.isReported) return;
    this.#pending.isReported = true;
    const message = 'no answer by the time of its next sample; it is not asked again until it answers';
    this.#fail(new VibeError('VIBE_TIMEOUT', message));
  }

  sampleFor(occasion: Occasion | undefined): Promise<void> | undefined {
    const pending = this.#pending;
    if (occasion && occasion === this.#occasion) return pending?.followUp ?? pending?.answered;
    this.#occasion = occasion;
    this.#schedule?.skipFirstRun(this);
    const shortestRateSpan = occasion ? this.#shortestRateSpan : 0;
    if (!pending) return this.#ask(shortestRateSpan);

    // The answer under way may be older than what the caller has recorded since.
    const sampler = this.#sampler;
    return (pending.followUp ??= pending.answered.then(() =>
      this.#sampler === sampler ? (this.#pending?.answered ?? this.#ask(shortestRateSpan)) : undefined,
    ));
  }

  expectJudging(): void {
    this.#isJudged = true;
  }

  protected begin(): void {
    this.#schedule = Schedule.every(this.#interval);
    this.#schedule.add(this);
  }

  protected end(): void {
    const sampler = this.#sampler;
    this.#schedule?.remove(this);
    this.#schedule = this.#sampler = undefined;
    if (sampler?.release) contain(`Releasing the probe of ${this.name ?? 'a time sampler'}`, () => sampler.release?.());
  }

  /** A flush can come a moment after a sample. The rate of that moment is noise, and would set off a check. */
  get #shortestRateSpan(): number {
    return Math.min(this.#interval / 2, this.#isJudged ? Infinity : SHORTEST_RATE_SPAN_MS);
  }

  #ask(shortestRateSpan: number): Promise<void> | undefined {
    const time = Date.now();
    const at = sampleTime();
    if (this.#sampler?.isRate && Math.abs(at - this.#askedAt) < shortestRateSpan) return undefined;
    this.#askedAt = at;
    try {
      const sampler: WindowedSampler<T> = (this.#sampler ??= this.#probe.create());
      const result = sampler.sample();
      if (!isThenable(result)) return void this.#answer(result, time, at, shortestRateSpan);

      const settle = (publish: () => void): void => {
        this.#pending = undefined;
        if (this.#sampler === sampler) publish();
      };
      const answered = Promise.resolve(result).then(
        (value) => settle(() => this.#answer(value, time, at, shortestRateSpan)),
        (error) => settle(() => this.#fail(error)),
      );
      this.#pending = { answered, isReported: false };
      return answered;
    } catch (error) {
      return void this.#fail(error);
    }
  }

  #answer(value: T | undefined, time: number, at: number, shortestRateSpan: number): void {
    const sample = value == null ? undefined : { time, value };
    this.publish({ sample, at, isFilling: this.#sampler?.isFilling === true, shortestRateSpan });
  }

  #fail(error: unknown): void {
    this.report(error);
    this.publish({ sample: undefined, at: sampleTime(), isFilling: false, shortestRateSpan: 0 });
  }
}
