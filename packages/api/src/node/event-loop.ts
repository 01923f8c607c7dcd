import { builtin } from '../common/builtins.js';
import { Histogram } from '../histograms/histogram.js';
import type { Traits } from '../operations/history.js';
import type { Operation } from '../operations/operation.js';
import { Probe } from '../probes/probe.js';
import { SampledProbe, type SyncSampledProbe } from '../probes/sampled-probe.js';
import { inBackground } from '../time/background.js';

/** In milliseconds. */
export type EventLoopDelay = {
  readonly average?: number;
  readonly p50?: number;
  readonly p99?: number;
  readonly max?: number;
};

const RESOLUTION_MS = 20;

// Taken now, because a fake timer that ticks 50 times a second would make a test that skips a day crawl.
const realTime = { ...builtin('node:timers'), hrtime: process.hrtime };
const realNow = (): number => Number(realTime.hrtime.bigint()) / 1e6;
/** Only Node tells it. Without it, a wait for a core counts as a stall. */
const idleTime = (): number => builtin('node:perf_hooks').performance.nodeTiming?.idleTime ?? 0;

const readers = new Set<{ delays: Histogram }>();
let ticker: NodeJS.Timeout | undefined;
let lastTick = { time: 0, idle: 0 };
let blocked = 0;

/** How overdue the next tick is, as far as the loop was busy: a process that was paused while idle was not blocked. */
function stall(time = realNow(), idle = idleTime()): number {
  const overdue = time - lastTick.time - Math.max(RESOLUTION_MS, idle - lastTick.idle);
  // Timers are a little late in any process.
  return overdue >= RESOLUTION_MS / 2 ? overdue : 0;
}

/** Node's own monitor counts its resolution as delay, and misses a stall that comes right after a reset. */
function startTicking(): NodeJS.Timeout {
  lastTick = { time: realNow(), idle: idleTime() };
  const tick = (): void => {
    const [time, idle] = [realNow(), idleTime()];
    for (const { delays } of readers) delays.record(Math.max(time - lastTick.time - RESOLUTION_MS, 0));
    blocked += stall(time, idle);
    lastTick = { time, idle };
  };
  return inBackground(() => realTime.setInterval(tick, RESOLUTION_MS).unref());
}

/** Milliseconds. It shares the timer of the delay that it is exported with, and so counts for as long. */
export function blockedTime(): number {
  ticker ??= startTicking();
  return blocked + stall();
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
        realTime.clearInterval(ticker);
        blocked += stall();
        ticker = undefined;
      },
    };
  });
}

type LoopTimes = { readonly idle: number; readonly active: number };

const BUSY_SHARE: Operation<LoopTimes, number> & Traits = {
  compares: true,
  isRate: true,
  create() {
    let last: LoopTimes | undefined;
    return (times) => {
      const previous = last;
      last = times;
      if (!previous) return undefined;
      const active = Math.max(times.active - previous.active, 0);
      const elapsed = active + (times.idle - previous.idle);
      return elapsed > 0 ? active / elapsed : undefined;
    };
  },
};

export function eventLoopUtilization(): SyncSampledProbe<number> {
  return Probe.of((): LoopTimes => builtin('node:perf_hooks').performance.eventLoopUtilization()).apply(BUSY_SHARE);
}
