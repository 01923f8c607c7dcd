import type { CheckEvent } from '../checks/check-event.js';
import type { Check } from '../checks/check.js';
import { reportError } from '../errors/report.js';
import { type Link, openSampler } from '../probes/samplers.js';
import type { ProbeShape, SampledProbeShape } from '../probes/types.js';
import type { Flush } from '../sampling/flush.js';
import { type Client, Poller } from '../sampling/poller.js';
import type { TimeSampler } from '../sampling/time-sampler.js';
import type { Outcome, Sample, SampleFor } from '../sampling/types.js';
import type { Feed, Supply } from './feed.js';

/** Whether a sample holds something that the application recorded since the one before. */
export type IsNews<T> = (value: T, last: number) => boolean;

type Outlet<T> = Pick<Feed<T>, 'feeds' | 'path' | 'write'> & { skip?(): void };

/** Polls a probe on the backend's interval. There may be 100,000 of them, so it is made of few objects. */
export class Polling<T> implements Supply, Client<T>, Link<T> {
  readonly #feed: Outlet<T>;
  readonly #probe: ProbeShape<T> | SampledProbeShape<T>;
  readonly #isNews: IsNews<T> | undefined;
  readonly #poller: Poller<T> = new Poller(this);
  #last = NaN;
  #isCatchingUp = false;

  /** Without `isNews` it does not catch up, as a further sample of an arbitrary probe would only repeat the last. */
  constructor(feed: Outlet<T>, probe: ProbeShape<T> | SampledProbeShape<T>, isNews?: IsNews<T>) {
    this.#feed = feed;
    this.#probe = probe;
    this.#isNews = isNews;
    this.#poller.start();
  }

  get name(): string {
    return this.#feed.path;
  }

  get interval(): number {
    return this.#feed.feeds.interval;
  }

  /** A plain probe has no state, so this object stands in for its sampler. */
  openSampler(): Link<T> {
    return 'read' in this.#probe ? this : openSampler(this.#probe, this.#feed.feeds.destination);
  }

  sample(): T | PromiseLike<T> {
    return (this.#probe as ProbeShape<T>).read();
  }

  receive({ sample }: Outcome<T>): void {
    if (!sample) return this.#feed.skip?.();
    if (this.#isCatchingUp && !this.#isNews?.(sample.value, this.#last)) return;
    if (typeof sample.value === 'number') this.#last = sample.value;
    this.#feed.write(sample);
  }

  sampleFor(flush: Flush | undefined): Promise<void> | undefined {
    return this.#poller.sampleFor(flush);
  }

  catchUp(): void {
    this.#isCatchingUp = true;
    if (this.#isNews) void this.sampleFor(undefined);
  }

  stop(): void {
    this.#poller.stop();
  }
}

/** Follows a time sampler, which keeps its own pace. */
export function following<T>(feed: Feed<T>, sampler: TimeSampler<T>): Supply {
  const listening = sampler.addListener((sample) => feed.write(sample));
  return { sampleFor: samplingOf(sampler), stop: () => listening.release() };
}

/** Holds a check, and tells of its changes. The feed gets its state at each change and on the backend's interval. */
export function judging(
  feed: Feed<boolean>,
  check: Check,
  wantsStates: boolean,
  onChange: (change: CheckEvent) => void,
): Supply {
  let last: Sample<boolean> | undefined;
  const write = (sample: Sample<boolean>): void => {
    if (sample.time !== last?.time || sample.value !== last.value) feed.write((last = sample));
  };
  const hear = (change: CheckEvent): void => {
    onChange(change);
    if (!change.repeating) write({ time: change.time, value: change.isConditionsMet() });
  };
  const listening = check.addListener(hear);
  const { ongoing } = check as { ongoing?: CheckEvent };
  if (ongoing) hear(ongoing);

  const state = {
    read: () => (check.state === 'unknown' ? undefined : check.isConditionsMet()),
  } as ProbeShape<boolean>;
  const states = wantsStates ? new Polling({ feeds: feed.feeds, path: feed.path, write }, state) : undefined;
  const judge = samplingOf(check);
  const sampleState = (): Promise<void> | undefined => states?.sampleFor(undefined);
  return {
    sampleFor: (flush) => (flush?.skipChecks ? undefined : (judge(flush)?.then(sampleState) ?? sampleState())),
    stop() {
      listening.release();
      states?.stop();
    },
  };
}

/** Vibe's own samplers and checks can answer without a promise. An application may export another of their shape. */
function samplingOf(source: Pick<Check, 'sampleNow'> & { sampleFor?: SampleFor }): SampleFor {
  if (source.sampleFor) return (flush) => source.sampleFor?.(flush);
  return (flush) => (async () => source.sampleNow(flush))().catch((error) => reportError(error, 'Sampling'));
}
