import type { PerformanceObserver } from 'node:perf_hooks';
import { Histogram } from '@vibe/api';
import type { ForeignFamily } from '../foreign/family.js';

const BOUNDS = [0.001, 0.01, 0.1, 1, 2, 5];

/** The pauses of garbage collection, in seconds, by their kind. */
export class GcDurations {
  readonly #byKind = new Map<string, Histogram>();
  readonly #observer: PerformanceObserver;

  constructor() {
    const { PerformanceObserver, constants } = process.getBuiltinModule('node:perf_hooks');
    const kinds = new Map([
      [constants?.NODE_PERFORMANCE_GC_MAJOR, 'major'],
      [constants?.NODE_PERFORMANCE_GC_INCREMENTAL, 'incremental'],
      [constants?.NODE_PERFORMANCE_GC_WEAKCB, 'weakcb'],
    ]);
    const record = ({ duration, detail }: { duration: number; detail?: { kind: number } }): void => {
      const kind = kinds.get(detail!.kind) ?? 'minor';
      if (!this.#byKind.has(kind))
        this.#byKind.set(
          kind,
          Histogram.builder()
            .withBuckets(...BOUNDS)
            .withoutPercentiles()
            .build(),
        );
      this.#byKind.get(kind)!.record(duration / 1000);
    };
    this.#observer = new PerformanceObserver((list) => list.getEntries().forEach(record));
    this.#observer.observe({ entryTypes: ['gc'] });
  }

  collect(): ForeignFamily {
    const samples = [...this.#byKind].flatMap(([kind, histogram]) => {
      const { samples, total, buckets } = histogram.read();
      const labels = `kind="${kind}"`;
      const bucket = (bound: number | string, value: number) => ({
        suffix: '_bucket',
        labels: `${labels},le="${bound}"`,
        value,
      });
      return [
        ...BOUNDS.map((bound) => bucket(bound, buckets![bound]!)),
        bucket('+Inf', samples),
        { suffix: '_sum', labels, value: total },
        { suffix: '_count', labels, value: samples },
      ];
    });
    return { name: 'nodejs_gc_duration_seconds', type: 'histogram', help: 'The pauses of garbage collection', samples };
  }

  stop(): void {
    this.#observer.disconnect();
  }
}
