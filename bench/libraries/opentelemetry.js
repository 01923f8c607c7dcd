import { PrometheusExporter } from '@opentelemetry/exporter-prometheus';
import { AggregationType, InstrumentType, MeterProvider } from '@opentelemetry/sdk-metrics';
import { BUCKETS_MS } from '../support/workload.js';

/** It has no stopwatch and no bound series. Its percentiles come from an exponential histogram, which it cannot serve. */
export function open() {
  const exporter = new PrometheusExporter({ preventServerStart: true, withoutScopeInfo: true });
  const view = (selector) => ({ ...selector, aggregationCardinalityLimit: 200_000 });
  const provider = new MeterProvider({
    readers: [exporter],
    views: [
      view({ instrumentType: InstrumentType.COUNTER }),
      view({ meterName: 'buckets' }),
      view({ meterName: 'percentiles', aggregation: { type: AggregationType.EXPONENTIAL_HISTOGRAM } }),
    ],
  });
  const createCounter = (name) => provider.getMeter('counters').createCounter(name, { description: name });

  async function pointsOf(name) {
    const { scopeMetrics } = (await exporter.collect()).resourceMetrics;
    return scopeMetrics.flatMap(({ metrics }) => metrics).find(({ descriptor }) => descriptor.name === name).dataPoints;
  }

  return {
    handler: (request, response) => exporter.getMetricsRequestHandler(request, response),

    counter(name, tagNames) {
      const metric = createCounter(name);
      return tagNames ? (tags, by = 1) => metric.add(by, tags) : () => metric.add(1);
    },

    boundCounter(name, tags) {
      const metric = createCounter(name);
      return () => metric.add(1, tags);
    },

    timer(name, { tagNames, hasBuckets }) {
      const advice = { explicitBucketBoundaries: BUCKETS_MS };
      const metric = provider
        .getMeter(hasBuckets ? 'buckets' : 'percentiles')
        .createHistogram(name, { description: name, unit: 'ms', advice });
      if (tagNames) {
        return {
          record: (milliseconds, tags) => metric.record(milliseconds, tags),
          start: () => performance.now(),
          stop: (startedAt, tags) => metric.record(performance.now() - startedAt, tags),
        };
      }
      return {
        record: (milliseconds) => metric.record(milliseconds),
        startAndStop() {
          const startedAt = performance.now();
          metric.record(performance.now() - startedAt);
        },
        async time(action) {
          const startedAt = performance.now();
          try {
            return await action();
          } finally {
            metric.record(performance.now() - startedAt);
          }
        },
        p99: async () => p99Of((await pointsOf(name))[0].value),
      };
    },

    countOf: async (name) => (await pointsOf(name)).reduce((sum, { value }) => sum + (value.count ?? value), 0),
  };
}

/** The geometric middle of the bucket that holds the rank. */
function p99Of({ count, scale, positive: { offset, bucketCounts } }) {
  let below = 0;
  const index = bucketCounts.findIndex((inBucket) => (below += inBucket) >= count * 0.99);
  return 2 ** ((offset + index + 0.5) / 2 ** scale);
}
