import type { EventSeverity } from '../events/severity.js';
import type { CheckEvent, CheckState } from './check-event.js';

/** Durations are in milliseconds. */
export interface CheckSettings {
  readonly holdFor: number;
  readonly resolveAfter: number;
  readonly metWhenUnknownFor: number;
  readonly repeatWhenMet: number;
  readonly repeatWhenUnmet: number;
  readonly severity: EventSeverity | undefined;
}

export const DEFAULT_SETTINGS: CheckSettings = {
  holdFor: 0,
  resolveAfter: 0,
  metWhenUnknownFor: Infinity,
  repeatWhenMet: Infinity,
  repeatWhenUnmet: Infinity,
  severity: undefined,
};

/** What one sample says of the condition. */
export interface Finding {
  /** `early` is for a probe that works, but whose windows are still filling. */
  readonly result: boolean | 'early' | 'no value';
  /** In monotonic milliseconds, and in those of the epoch. */
  readonly at: number;
  readonly time: number;
  readonly value?: unknown;
  readonly error?: string | undefined;
}

/** What the listeners know, or at first assume. It outlasts a spell of `unknown`. */
interface Told {
  readonly isMet: boolean;
  readonly since: number;
  readonly change?: CheckEvent;
  /** Monotonic. */
  at: number;
}

/** Turns findings into a check's state, and decides what its listeners are told. */
export class Judge {
  state: CheckState = 'unknown';
  readonly #settings: CheckSettings;
  /** The latest result, and since when it has been the same. */
  #run: { readonly result: Finding['result']; readonly since: number } | undefined;
  /** Since the probe first lacked a value, until the condition is next judged. */
  #outage: { readonly since: number; error: string | undefined } | undefined;
  #told: Told | undefined;

  constructor(settings: CheckSettings) {
    this.#settings = settings;
  }

  /** The change that made it met, if it has not been resolved since. */
  get ongoing(): CheckEvent | undefined {
    return this.#told?.isMet ? this.#told.change : undefined;
  }

  /** Returns what to tell the listeners, if anything. */
  weigh(finding: Finding): CheckEvent | undefined {
    const { result, at } = finding;
    if (this.#run?.result !== result) this.#run = { result, since: at };
    this.state = 'unknown';
    if (result === 'early') return undefined;
    if (result === 'no value') {
      const outage = (this.#outage ??= { since: at, error: undefined });
      outage.error = finding.error ?? outage.error;
      const unknownFor = Math.round(at - outage.since);
      if (unknownFor < this.#settings.metWhenUnknownFor) return undefined;
      return this.#conclude(true, finding, { unknownFor, ...(outage.error && { lastError: outage.error }) });
    }
    this.#outage = undefined;
    const hasLasted = at - this.#run.since >= (result ? this.#settings.holdFor : this.#settings.resolveAfter);
    return this.#conclude(hasLasted ? result : this.#told?.isMet === true, finding);
  }

  #conclude(isMet: boolean, { at, time, value }: Finding, outage?: object): CheckEvent | undefined {
    this.state = isMet ? 'met' : 'unmet';
    const told = (this.#told ??= { isMet: false, since: time, at });
    const repeating = told.isMet === isMet;
    const pause = isMet ? this.#settings.repeatWhenMet : this.#settings.repeatWhenUnmet;
    if (repeating && at - told.at < pause) return undefined;
    const change = Object.assign(new Verdict(isMet, repeating, repeating ? told.since : time, time, value), outage);
    if (repeating) told.at = at;
    else this.#told = { isMet, since: time, change, at };
    return change;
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
