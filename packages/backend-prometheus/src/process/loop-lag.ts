import type { IntervalHistogram } from 'node:perf_hooks';
import type { ForeignFamily } from '../foreign/family.js';
import { single } from './families.js';

const RESOLUTION_MS = 10;
/** A scrape that comes sooner after the last gets the same figures, so that two scrapers do not rob each other. */
const SHORTEST_WINDOW_MS = 1000;

const { setImmediate } = process.getBuiltinModule('node:timers');

/** Node's own monitor, as prom-client uses it. Its figures include the resolution, and dashboards expect that. */
export class LoopLag {
  readonly #monitor: IntervalHistogram | undefined;
  #last: ForeignFamily[] = [];
  #windowEndsAt = -Infinity;

  constructor() {
    try {
      this.#monitor = process.getBuiltinModule('node:perf_hooks').monitorEventLoopDelay({ resolution: RESOLUTION_MS });
      this.#monitor.enable();
    } catch {
      // Not every runtime has it.
    }
  }

  async collect(): Promise<ForeignFamily[]> {
    const startedAt = process.hrtime.bigint();
    await new Promise((resolve) => setImmediate(resolve));
    const lag = Number(process.hrtime.bigint() - startedAt) / 1e9;
    return [
      single('nodejs_eventloop_lag_seconds', 'How long one turn of the event loop took just now', lag),
      ...this.#window(),
    ];
  }

  stop(): void {
    this.#monitor?.disable();
  }

  #window(): ForeignFamily[] {
    const monitor = this.#monitor;
    if (!monitor?.count || performance.now() < this.#windowEndsAt) return this.#last;
    const { min, max, mean, stddev } = monitor;
    const [p50, p90, p99] = [50, 90, 99].map((percentile) => monitor.percentile(percentile));
    monitor.reset();
    this.#windowEndsAt = performance.now() + SHORTEST_WINDOW_MS;
    return (this.#last = Object.entries({ min, max, mean, stddev, p50, p90, p99 }).map(([key, nanoseconds]) =>
      single(
        `nodejs_eventloop_lag_${key}_seconds`,
        `The ${key} of the time between the ticks of a 10 ms timer`,
        nanoseconds! / 1e9,
      ),
    ));
  }
}
