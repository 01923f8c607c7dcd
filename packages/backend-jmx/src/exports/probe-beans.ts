import { performance } from 'node:perf_hooks';
import {
  reportError,
  SampledProbe,
  TimeSampler,
  type Handle,
  type Probe,
  type Sampler,
  type Target,
  type Value,
} from '@vibe/api';
import { isThenable, withDeadline } from '../server/members.js';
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

/** Shows the latest sample of a sampler that the application made. */
export class TimeSamplerBean extends ValueBean {
  readonly #sampler: TimeSampler<Value>;
  #running: Handle | undefined;

  constructor(target: Target, sampler: TimeSampler<Value>) {
    super(target, 'vibe.TimeSampler');
    this.#sampler = sampler;
  }

  onRegister(): void {
    this.#running = this.#sampler.start();
  }

  onUnregister(): void {
    this.#running?.release();
  }

  refresh(): void {
    this.show(this.#sampler.lastSample?.value);
  }
}

/** Samples on the backend's interval, so that clients do not disturb each other by reading. */
export class SampledProbeBean extends ValueBean {
  readonly #sampler: TimeSampler<unknown>;
  readonly #intervalMs: number;
  #running: Handle | undefined;
  #latest: Value | undefined;
  #askedAt = Infinity;

  constructor(target: Target, probe: SampledProbe<Value>, intervalMs: number) {
    super(target, 'vibe.SampledProbe');
    this.#intervalMs = intervalMs;
    // A time sampler keeps its last value when the probe has none, so the outcomes are noted on their way to it.
    const noted = SampledProbe.of(() => {
      const sampler = probe.create();
      return { sample: () => this.#sample(sampler), release: () => sampler.release?.() };
    });
    this.#sampler = TimeSampler.forProbe(noted).withInterval(intervalMs).withName(target.path).build();
  }

  onRegister(): void {
    this.#running = this.#sampler.start();
  }

  onUnregister(): void {
    this.#running?.release();
  }

  refresh(): void {
    const isOverdue = performance.now() - this.#askedAt > Math.max(this.#intervalMs, PROBE_TIMEOUT_MS);
    this.show(isOverdue ? undefined : this.#latest);
  }

  sampleNow(): Promise<void> {
    return this.#sampler.sampleNow();
  }

  #sample(sampler: Sampler<Value>): Value | undefined | Promise<Value | undefined> {
    const note = (value: Value | undefined): Value | undefined => {
      this.#askedAt = Infinity;
      return (this.#latest = value);
    };
    const fail = (error: unknown): never => {
      note(undefined);
      throw error;
    };
    try {
      const value = sampler.sample();
      if (!isThenable(value)) return note(value);
      this.#askedAt = performance.now();
      return Promise.resolve(value).then(note, fail);
    } catch (error) {
      return fail(error);
    }
  }
}
