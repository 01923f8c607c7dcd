import { type Handle, handleOf } from '../common/handle.js';
import { Listeners } from '../errors/listeners.js';
import { reportError } from '../errors/report.js';
import { requireFunction } from '../errors/vibe-error.js';
import type { History } from '../operations/history.js';
import { isValue, type Operation, type OperationLike, toOperation } from '../operations/operation.js';
import { Stage } from '../operations/stage.js';
import type { SampledProbeShape, Sampler } from '../probes/types.js';
import type { Flush } from './flush.js';
import { Follower } from './follower.js';
import { type Client, Poller } from './poller.js';
import type { ObservableSampler, Outcome, Sample } from './types.js';

/** The part that all time samplers share: they run while they are held. */
export abstract class HeldSampler<T> implements ObservableSampler<T> {
  readonly #observers = new Listeners<Outcome<T>>('A listener of a time sampler');
  #holds = 0;
  #lastSample: Sample<T> | undefined;
  #currentSample: Sample<T> | undefined;

  abstract name: string | undefined;
  abstract readonly history: History | undefined;
  abstract sampleFor(flush: Flush | undefined): Promise<void> | undefined;
  protected abstract begin(): void;
  protected abstract end(): void;

  get lastSample(): Sample<T> | undefined {
    return this.#lastSample;
  }

  get currentSample(): Sample<T> | undefined {
    return this.#currentSample;
  }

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

  async sampleNow(flush?: Flush): Promise<void> {
    await this.sampleFor(flush?.cause && flush);
  }

  apply<O>(operation: OperationLike<T, O>): HeldSampler<O> {
    return new DerivedSampler(this, toOperation(operation));
  }

  applyResampling<O>(operation: OperationLike<T, O>): HeldSampler<O> {
    return this.apply(operation);
  }

  protected publish(outcome: Outcome<T>): void {
    this.#currentSample = outcome.sample;
    this.#lastSample = outcome.sample ?? this.#lastSample;
    this.#observers.emit(outcome);
  }

  #hold(observation?: Handle): Handle {
    if (this.#holds++ === 0) this.begin();
    return handleOf(() => {
      observation?.release();
      if (--this.#holds > 0) return;
      this.#currentSample = undefined;
      this.end();
    });
  }
}

/** The time sampler that asks the probe itself. */
export class ProbeSampler<T> extends HeldSampler<T> implements Client<T> {
  readonly #probe: SampledProbeShape<T>;
  readonly #poller: Poller<T> = new Poller(this);

  constructor(
    probe: SampledProbeShape<T>,
    readonly interval: number,
    public name: string | undefined = undefined,
  ) {
    super();
    this.#probe = probe;
  }

  get history(): History | undefined {
    return this.#poller.history;
  }

  openSampler(): Sampler<T> {
    return this.#probe.create();
  }

  receive(outcome: Outcome<T>): void {
    this.publish(isValue(outcome.sample?.value) ? outcome : { ...outcome, sample: undefined });
  }

  sampleFor(flush: Flush | undefined): Promise<void> | undefined {
    return this.#poller.sampleFor(flush);
  }

  protected begin(): void {
    this.#poller.start();
  }

  protected end(): void {
    this.#poller.stop();
  }
}

/** The time sampler that applies an operation to the samples of another. */
class DerivedSampler<I, O> extends HeldSampler<O> {
  readonly #parent: ObservableSampler<I>;
  readonly #follower: Follower<I>;
  readonly #operation: Operation<I, O>;
  #stage: Stage<I, O> | undefined;

  constructor(parent: ObservableSampler<I>, operation: Operation<I, O>) {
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

  get history(): History | undefined {
    return this.#stage?.history;
  }

  sampleFor(flush: Flush | undefined): Promise<void> | undefined {
    return this.#follower.sampleFor(flush);
  }

  protected begin(): void {
    this.#follower.hold();
  }

  protected end(): void {
    this.#follower.letGo();
    this.#stage = undefined;
  }

  #derive(outcome: Outcome<I>): void {
    const { sample, turn } = outcome;
    if (sample && this.history?.isTooSoon(turn)) return;
    try {
      this.#stage ??= new Stage(this.#operation, () => this.#parent.history);
      const value = this.#stage.run(sample?.value, turn);
      this.publish({ ...outcome, sample: sample && value !== undefined ? { time: sample.time, value } : undefined });
    } catch (error) {
      reportError(error, `The probe of ${this.name ?? 'a time sampler'}`);
      this.publish({ ...outcome, sample: undefined, failure: { error } });
    }
  }
}
