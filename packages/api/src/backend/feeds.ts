import type { Check } from '../checks/check.js';
import { SampledCheck } from '../checks/sampled-check.js';
import type { Handle } from '../common/handle.js';
import type { Value } from '../common/value.js';
import { reportError, reportRejection } from '../errors/report.js';
import { toSampledProbe } from '../probes/adapters.js';
import { HeldSampler } from '../sampling/held-sampler.js';
import type { Occasion } from '../sampling/occasion.js';
import { ProbeSampler } from '../sampling/probe-sampler.js';
import type { TimeSampler } from '../sampling/time-sampler.js';
import type { Sample } from '../sampling/types.js';

/** Takes the samples or the events of one export. */
export interface Writer<T> {
  write(item: T): void;
  /** The export was removed. If its probe is async, one last `write` may still follow. */
  release?(): void;
}

/** The flow from one export to its writers. */
export interface Feed {
  readonly path: string;
  /** Samples out of turn. Returns a promise, which never rejects, only if the answer is still to come. */
  sample(occasion: Occasion | undefined): Promise<void> | undefined;
  /** Writes what the application recorded while the last flush was under way, if anything. */
  catchUp?(): void;
  stop(): void;
}

export type IsNews = (value: Value) => boolean;

export function writeSafely<T>(writer: Writer<T>, item: T, backend: string, path: string): void {
  try {
    const result: unknown = writer.write(item);
    if (result !== undefined) reportRejection(result, `${backend}, writing ${path}`);
  } catch (error) {
    reportError(error, `${backend}, writing ${path}`);
  }
}

/** By shape too, for an object from another copy of the API. */
function sampleNow(source: TimeSampler<Value> | Check, occasion: Occasion | undefined): Promise<void> | undefined {
  if (source instanceof HeldSampler || source instanceof SampledCheck) return source.sampleFor(occasion);
  return (async () => source.sampleNow())().catch((error) => reportError(error, 'Sampling'));
}

export class SamplerFeed implements Feed {
  readonly path: string;
  readonly #sampler: TimeSampler<Value>;
  readonly #isNews: IsNews | undefined;
  readonly #listening: Handle;
  #accepts: ((value: Value) => boolean) | undefined;

  /** Without `isNews` it does not catch up, as a further sample of an arbitrary probe would only repeat the last. */
  constructor(path: string, sampler: TimeSampler<Value>, write: (sample: Sample<Value>) => void, isNews?: IsNews) {
    this.path = path;
    this.#sampler = sampler;
    this.#isNews = isNews;
    this.#listening = sampler.addListener((sample) => {
      if (this.#accepts?.(sample.value) ?? true) write(sample);
    });
  }

  sample(occasion: Occasion | undefined): Promise<void> | undefined {
    return sampleNow(this.#sampler, occasion);
  }

  catchUp(): void {
    if (!this.#isNews) return;
    this.#accepts = this.#isNews;
    void this.sample(undefined);
  }

  stop(): void {
    this.#listening.release();
  }
}

/** Holds a check, so that it is judged at a flush too. */
export class CheckFeed implements Feed {
  readonly #handles: Handle[] = [];
  #states: ProbeSampler<boolean | undefined> | undefined;

  constructor(
    readonly path: string,
    private readonly check: Check,
  ) {}

  writeChanges(write: Parameters<Check['addListener']>[0]): void {
    this.#handles.push(this.check.addListener(write));
    if (this.check instanceof SampledCheck && this.check.ongoing) write(this.check.ongoing);
  }

  /** At each change and each interval, but for a repeat within one millisecond. */
  writeStates(interval: number, write: (sample: Sample<Value>) => void): void {
    let last: Sample<Value> | undefined;
    const writeOnce = (sample: Sample<Value>): void => {
      if (sample.time !== last?.time || sample.value !== last.value) write((last = sample));
    };
    this.writeChanges((change) => {
      if (!change.repeating) writeOnce({ time: change.time, value: change.isConditionsMet() });
    });
    const { check } = this;
    const state = toSampledProbe(() => (check.state === 'unknown' ? undefined : check.isConditionsMet()));
    this.#states = new ProbeSampler(state, interval, this.path);
    this.#handles.push(this.#states.addListener((sample) => writeOnce(sample as Sample<boolean>)));
  }

  sample(occasion: Occasion | undefined): Promise<void> | undefined {
    const sampleState = (): Promise<void> | undefined => this.#states?.sampleFor(undefined);
    return sampleNow(this.check, occasion)?.then(sampleState) ?? sampleState();
  }

  stop(): void {
    for (const handle of this.#handles) handle.release();
  }
}
