import { builtin } from '../common/builtins.js';
import { Histogram } from '../histograms/histogram.js';
import { SampledProbe } from '../probes/sampled-probe.js';
import type { SyncSampledProbe } from '../probes/types.js';

/** In milliseconds. */
export type EventLoopDelay = {
  readonly average?: number;
  readonly p50?: number;
  readonly p99?: number;
  readonly max?: number;
};

const RESOLUTION_MS = 20;

// Taken now, because a fake timer that ticks 50 times a second would make a test that skips a day crawl.
const realTime = { setInterval, clearInterval, hrtime: process.hrtime };
const realNow = (): number => Number(realTime.hrtime.bigint()) / 1e6;

const readers = new Set<{ delays: Histogram }>();
let ticker: NodeJS.Timeout | undefined;

/** Node's own monitor counts its resolution as delay, and misses a stall that comes right after a reset. */
function startTicking(): NodeJS.Timeout {
  let last = realNow();
  const tick = (): void => {
    const time = realNow();
    for (const { delays } of readers) delays.record(Math.max(time - last - RESOLUTION_MS, 0));
    last = time;
  };
  return realTime.setInterval.call(undefined, tick, RESOLUTION_MS).unref();
}

export function eventLoopDelay(): SyncSampledProbe<EventLoopDelay> {
  const histogram = Histogram.builder().withPercentiles(50, 99);
  return SampledProbe.of(() => {
    const reader = { delays: histogram.build() };
    readers.add(reader);
    ticker ??= startTicking();
    return {
      sample() {
        const { samples, average, p50, p99, max } = reader.delays.read();
        reader.delays = histogram.build();
        return samples > 0 ? { average, p50, p99, max } : undefined;
      },
      release() {
        readers.delete(reader);
        if (readers.size > 0) return;
        realTime.clearInterval.call(undefined, ticker);
        ticker = undefined;
      },
    };
  });
}

export function eventLoopUtilization(): SyncSampledProbe<number> {
  return SampledProbe.of(() => {
    let last: { idle: number; active: number } | undefined;
    return {
      isRate: true,
      sample() {
        const previous = last;
        last = builtin('node:perf_hooks').performance.eventLoopUtilization();
        if (!previous) return undefined;
        const active = Math.max(last.active - previous.active, 0);
        const elapsed = active + (last.idle - previous.idle);
        return elapsed > 0 ? active / elapsed : undefined;
      },
    };
  });
}
