import { type Handle, handleOf } from '../common/handle.js';
import { Listeners } from '../errors/listeners.js';
import { reportError, textOf } from '../errors/report.js';
import { invalid } from '../errors/vibe-error.js';
import type { EventSeverity } from '../events/severity.js';
import type { Operation } from '../operations/operation.js';
import { Stage } from '../operations/stage.js';
import type { Flush } from '../sampling/flush.js';
import { Follower } from '../sampling/follower.js';
import type { ObservableSampler, Outcome } from '../sampling/types.js';
import type { CheckEvent, CheckState } from './check-event.js';
import { type CheckSettings, type Finding, Judge } from './judge.js';

/** Tests the condition on each outcome of a sampler. */
export class SampledCheck<T> {
  readonly sampler: ObservableSampler<T>;
  readonly #condition: Operation<T, boolean>;
  readonly #settings: CheckSettings;
  readonly #follower: Follower<T>;
  readonly #listeners = new Listeners<CheckEvent>('A listener of a check');
  #holds = 0;
  #stage: Stage<T, boolean> | undefined;
  #judge: Judge;

  constructor(sampler: ObservableSampler<T>, condition: Operation<T, boolean>, settings: CheckSettings) {
    this.sampler = sampler;
    this.#condition = condition;
    this.#settings = settings;
    this.#judge = new Judge(settings);
    this.#follower = new Follower(sampler, (outcome) => this.#observe(outcome));
  }

  get state(): CheckState {
    return this.#judge.state;
  }

  get severity(): EventSeverity | undefined {
    return this.#settings.severity;
  }

  /** The change that made it met, for a backend that came too late to hear of it. */
  get ongoing(): CheckEvent | undefined {
    return this.#holds > 0 ? this.#judge.ongoing : undefined;
  }

  isConditionsMet(): boolean {
    return this.state === 'met';
  }

  start(): Handle {
    return this.#hold();
  }

  addListener(listener: (event: CheckEvent) => void): Handle {
    return this.#hold(this.#listeners.add(listener));
  }

  async sampleNow(flush?: Flush): Promise<void> {
    await this.sampleFor(flush?.cause && flush);
  }

  sampleFor(flush: Flush | undefined): Promise<void> | undefined {
    return flush?.skipChecks ? undefined : this.#follower.sampleFor(flush);
  }

  #hold(listening?: Handle): Handle {
    if (this.#holds++ === 0) {
      // Whatever sampleNow() found before, these listeners start from unmet.
      this.#judge = Object.assign(new Judge(this.#settings), { state: this.state });
      this.#follower.hold();
    }
    return handleOf(() => {
      listening?.release();
      if (--this.#holds > 0) return;
      this.#follower.letGo();
      this.#stage = undefined;
      this.#judge = new Judge(this.#settings);
    });
  }

  #observe(outcome: Outcome<T>): void {
    const { sample, turn, flush } = outcome;
    // A sampler that is also exported is asked by such a flush all the same.
    if (flush?.skipChecks) return;
    const finding = { at: turn.at, time: sample?.time ?? Date.now(), value: sample?.value, ...this.#test(outcome) };
    const change = this.#judge.weigh(finding);
    if (change) this.#listeners.emit(change);
  }

  #test({ sample, turn, failure }: Outcome<T>): Pick<Finding, 'result' | 'error'> {
    try {
      const { history } = (this.#stage ??= new Stage(this.#condition, () => this.sampler.history));
      history.expectJudging();
      const holds = this.#stage.run(sample?.value, turn);
      if (failure) return { result: 'no value', error: textOf(failure.error) };
      if (holds === undefined) return { result: history.isWarmingUp ? 'early' : 'no value' };
      if (typeof holds !== 'boolean') throw invalid('its result', 'true or false', holds);
      return { result: turn.at < history.fullAt ? 'early' : holds };
    } catch (error) {
      reportError(error, `The condition of ${this.sampler.name ?? 'a check'}`);
      return { result: 'no value', error: textOf(error) };
    }
  }
}
