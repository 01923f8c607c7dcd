import { type Handle, handleOf } from '../common/handle.js';
import { Listeners } from '../common/listeners.js';
import { reportError } from '../errors/report.js';
import { requireFunction } from '../errors/vibe-error.js';
import { type Operation, type OperationLike, Stage, toOperation } from '../operations/operation.js';
import { Follower } from './follower.js';
import { currentOccasion, type Occasion } from './occasion.js';
import type { TimeSampler } from './time-sampler.js';
import type { Outcome, Sample } from './types.js';

/** The part that all time samplers share: they run while they are held. */
export abstract class HeldSampler<T> implements TimeSampler<T> {
  readonly #observers = new Listeners<Outcome<T>>('A listener of a time sampler');
  #holds = 0;
  #lastSample: Sample<T> | undefined;
  #currentSample: Sample<T> | undefined;

  /** For reports. An export lends its path to a sampler that has no name. */
  abstract name: string | undefined;

  /** Like `sampleNow`, but with no promise where the probe answers at once. */
  abstract sampleFor(occasion: Occasion | undefined): Promise<void> | undefined;
  /** Tells it that a check depends on its samples. */
  abstract expectJudging(): void;
  protected abstract begin(): void;
  protected abstract end(): void;

  get lastSample(): Sample<T> | undefined {
    return this.#lastSample;
  }

  get currentSample(): Sample<T> | undefined {
    return this.#currentSample;
  }

  /** Hears of every outcome, but does not hold the sampler. */
  observe(observer: (outcome: Outcome<T>) => unknown): Handle {
    return this.#observers.add(observer);
  }

  addListener(listener: (sample: Sample<T>) => void): Handle {
    requireFunction(listener, 'A listener');
    return this.#hold(this.observe(({ sample }) => sample && listener(sample)));
  }

  start(): Handle {
    return this.#hold();
  }

  async sampleNow(): Promise<void> {
    await this.sampleFor(currentOccasion());
  }

  apply<O>(operation: OperationLike<T, O>): HeldSampler<O> {
    return new DerivedSampler(this, toOperation(operation));
  }

  applyResampling<O>(operation: OperationLike<T, O>): TimeSampler<O> {
    return this.apply(operation);
  }

  protected publish(outcome: Outcome<T>): void {
    this.#currentSample = outcome.sample;
    this.#lastSample = outcome.sample ?? this.#lastSample;
    this.#observers.emit(outcome);
  }

  protected report(error: unknown): void {
    reportError(error, this.name === undefined ? 'The probe of a time sampler' : `The probe of ${this.name}`);
  }

  #hold(observation?: Handle): Handle {
    if (this.#holds++ === 0) this.begin();
    return handleOf(() => {
      observation?.release();
      if (--this.#holds === 0) this.end();
    });
  }
}

class DerivedSampler<I, O> extends HeldSampler<O> {
  readonly #parent: HeldSampler<I>;
  readonly #follower: Follower<I>;
  readonly #operation: Operation<I, O>;
  #stage: Stage<I, O> | undefined;

  constructor(parent: HeldSampler<I>, operation: Operation<I, O>) {
    super();
    this.#parent = parent;
    this.#follower = new Follower(parent, (outcome) => this.#derive(outcome));
    this.#operation = operation;
  }

  get name(): string | undefined {
    return this.#parent.name;
  }

  set name(name: string | undefined) {
    this.#parent.name = name;
  }

  sampleFor(occasion: Occasion | undefined): Promise<void> | undefined {
    return this.#follower.sampleFor(occasion);
  }

  expectJudging(): void {
    this.#parent.expectJudging();
  }

  protected begin(): void {
    this.#follower.hold();
  }

  protected end(): void {
    this.#follower.letGo();
    this.#stage = undefined;
  }

  #derive({ sample, at, isFilling, shortestRateSpan }: Outcome<I>): void {
    if (sample && this.#stage?.isRate && Math.abs(this.#stage.spanUpTo(at)) < shortestRateSpan) return;
    let derived: Sample<O> | undefined;
    try {
      this.#stage ??= new Stage(this.#operation);
      const value = sample && this.#stage.run(sample.value, at, isFilling);
      if (sample && value !== undefined) derived = { time: sample.time, value };
    } catch (error) {
      this.report(error);
    }
    this.publish({ sample: derived, at, isFilling: this.#stage?.isFilling === true, shortestRateSpan });
  }
}
