import { reportError, type Handle, type Probe, type Target, type TimeSampler, type Value } from '@vibe/api';
import { isThenable } from '@vibe/api/backend';
import { withDeadline } from '../server/members.js';
import { ValueBean } from './value-bean.js';

export const PROBE_TIMEOUT_MS = 2000;

/** Reads its probe for each request. */
export class ProbeBean extends ValueBean {
  readonly #probe: Probe<Value>;
  /** Set while the probe owes an answer, even an overdue one, so that it is not asked again meanwhile. */
  #reading: Promise<void> | undefined;

  constructor(target: Target, probe: Probe<Value>) {
    super(target, 'vibe.Probe', probe.monotonic);
    this.#probe = probe;
  }

  refresh(): void | Promise<void> {
    if (this.#reading) return this.#reading;
    try {
      const value = this.#probe.read();
      if (!isThenable(value)) return this.show(value);
      const answer = Promise.resolve(value).finally(() => (this.#reading = undefined));
      return (this.#reading = withDeadline(answer, PROBE_TIMEOUT_MS)
        .then((late) => this.show(late))
        .catch((error) => this.#fail(error)));
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    this.show(undefined);
    reportError(error, `The probe of ${this.target.path}`);
  }
}

/** Shows what a time sampler last saw. Reading takes no sample, so clients do not disturb each other. */
export class SamplerBean extends ValueBean {
  readonly #sampler: TimeSampler<Value>;
  #running: Handle | undefined;

  constructor(target: Target, sampler: TimeSampler<Value>, className: string) {
    super(target, className);
    this.#sampler = sampler;
  }

  onRegister(): void {
    this.#running = this.#sampler.start();
  }

  onUnregister(): void {
    this.#running?.release();
  }

  refresh(): void {
    this.show(this.#sampler.currentSample?.value);
  }
}
