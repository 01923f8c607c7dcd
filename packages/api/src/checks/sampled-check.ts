import { type Handle, handleOf } from '../common/handle.js';
import { Listeners } from '../common/listeners.js';
import { reportError } from '../errors/report.js';
import { invalid } from '../errors/vibe-error.js';
import type { EventSeverity } from '../events/severity.js';
import { type Operation, Stage } from '../operations/operation.js';
import { Follower } from '../sampling/follower.js';
import type { HeldSampler } from '../sampling/held-sampler.js';
import { currentOccasion, type Occasion } from '../sampling/occasion.js';
import type { Outcome, Sample } from '../sampling/types.js';
import type { Check } from './check.js';
import type { CheckEvent } from './types.js';

/** Durations are in milliseconds. */
export interface CheckSettings {
  readonly holdFor: number;
  readonly repeatWhenMet: number;
  readonly repeatWhenUnmet: number;
  readonly severity: EventSeverity | undefined;
}

/** What the listeners know, or at first assume. It outlasts a spell of `unknown`. */
interface Told {
  readonly isMet: boolean;
  readonly since: number;
  readonly change?: CheckEvent;
  /** Monotonic. */
  at: number;
}

export class SampledCheck<T> implements Check {
  readonly sampler: HeldSampler<T>;
  readonly #condition: Operation<T, boolean>;
  readonly #settings: CheckSettings;
  readonly #follower: Follower<T>;
  readonly #listeners = new Listeners<CheckEvent>('A listener of a check');
  #holds = 0;
  #stage: Stage<T, boolean> | undefined;
  #state: Check['state'] = 'unknown';
  #holdingSince: number | undefined;
  #told: Told | undefined;

  constructor(sampler: HeldSampler<T>, condition: Operation<T, boolean>, settings: CheckSettings) {
    sampler.expectJudging();
    this.sampler = sampler;
    this.#condition = condition;
    this.#settings = settings;
    this.#follower = new Follower(sampler, (outcome) => this.#judge(outcome));
  }

  get state(): Check['state'] {
    return this.#state;
  }

  get severity(): EventSeverity | undefined {
    return this.#settings.severity;
  }

  /** The change that made it met, for a backend that came too late to hear of it. */
  get ongoing(): CheckEvent | undefined {
    return this.#holds > 0 && this.#told?.isMet ? this.#told.change : undefined;
  }

  isConditionsMet(): boolean {
    return this.#state === 'met';
  }

  start(): Handle {
    return this.#hold();
  }

  addListener(listener: (event: CheckEvent) => void): Handle {
    return this.#hold(this.#listeners.add(listener));
  }

  async sampleNow(): Promise<void> {
    await this.sampleFor(currentOccasion());
  }

  sampleFor(occasion: Occasion | undefined): Promise<void> | undefined {
    return this.#follower.sampleFor(occasion);
  }

  #hold(listening?: Handle): Handle {
    if (this.#holds++ === 0) {
      // Whatever sampleNow() found before, these listeners start from unmet.
      this.#told = undefined;
      this.#follower.hold();
    }
    return handleOf(() => {
      listening?.release();
      if (--this.#holds > 0) return;
      this.#follower.letGo();
      this.#stage = this.#holdingSince = undefined;
      this.#state = 'unknown';
    });
  }

  #judge(outcome: Outcome<T>): void {
    const { sample, at } = outcome;
    const holds = this.#test(outcome);
    this.#holdingSince = holds ? (this.#holdingSince ?? at) : undefined;
    if (holds === undefined || !sample) {
      this.#state = 'unknown';
      return;
    }
    const isMet = holds && (this.#told?.isMet === true || at - this.#holdingSince! >= this.#settings.holdFor);
    this.#state = isMet ? 'met' : 'unmet';
    this.#tell(isMet, sample, at);
  }

  #test({ sample, at, isFilling }: Outcome<T>): boolean | undefined {
    if (!sample) return undefined;
    try {
      this.#stage ??= new Stage(this.#condition);
      const holds = this.#stage.run(sample.value, at, isFilling);
      if (holds !== undefined && typeof holds !== 'boolean') throw invalid('its result', 'true or false', holds);
      return this.#stage.isFilling ? undefined : holds;
    } catch (error) {
      reportError(error, `The condition of ${this.sampler.name ?? 'a check'}`);
      return undefined;
    }
  }

  #tell(isMet: boolean, { time, value }: Sample<T>, at: number): void {
    const told = (this.#told ??= { isMet: false, since: time, at });
    const repeating = told.isMet === isMet;
    if (repeating && at - told.at < (isMet ? this.#settings.repeatWhenMet : this.#settings.repeatWhenUnmet)) return;
    const change = new Verdict(isMet, repeating, repeating ? told.since : time, time, value);
    if (repeating) told.at = at;
    else this.#told = { isMet, since: time, change, at };
    this.#listeners.emit(change);
  }
}

class Verdict implements CheckEvent {
  constructor(
    // A plain field, so that it is there when a backend writes the event as JSON.
    private readonly conditionsMet: boolean,
    readonly repeating: boolean,
    readonly since: number,
    readonly time: number,
    readonly value: unknown,
  ) {}

  isConditionsMet(): boolean {
    return this.conditionsMet;
  }
}
