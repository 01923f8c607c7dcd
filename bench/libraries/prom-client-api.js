import { BUCKETS_MS, PERCENTILES } from '../support/workload.js';

/** For prom-client, its fork and its successor. Summaries keep their default of no time window, which is their cheapest. */
export function openWith({ Counter, Histogram, Registry, Summary }) {
  const registry = new Registry();
  registry.setDefaultLabels({ service: 'shop' });
  const settings = (name, labelNames = []) => ({ name, help: name, labelNames, registers: [registry] });

  return {
    async handler(request, response) {
      response.setHeader('Content-Type', registry.contentType).end(await registry.metrics());
    },

    counter(name, tagNames) {
      const metric = new Counter(settings(name, tagNames));
      return tagNames ? (tags, by) => metric.inc(tags, by) : () => metric.inc();
    },

    boundCounter(name, tags) {
      const child = new Counter(settings(name, Object.keys(tags))).labels(tags);
      return () => child.inc();
    },

    timer(name, { tagNames, hasBuckets }) {
      const metric = hasBuckets
        ? new Histogram({ ...settings(name, tagNames), buckets: BUCKETS_MS.map((bound) => bound / 1000) })
        : new Summary({ ...settings(name, tagNames), percentiles: PERCENTILES.map((p) => p / 100) });
      if (tagNames) {
        return {
          record: (milliseconds, tags) => metric.observe(tags, milliseconds / 1000),
          start: () => metric.startTimer(),
          stop: (end, tags) => end(tags),
        };
      }
      return {
        record: (milliseconds) => metric.observe(milliseconds / 1000),
        startAndStop: () => metric.startTimer()(),
        async time(action) {
          const end = metric.startTimer();
          try {
            return await action();
          } finally {
            end();
          }
        },
        p99: async () => (await metric.get()).values.find(({ labels }) => labels.quantile === 0.99).value * 1000,
      };
    },

    async countOf(name) {
      const { type, values } = await registry.getSingleMetric(name).get();
      const counts = values.filter(({ metricName }) => type === 'counter' || metricName === `${name}_count`);
      return counts.reduce((sum, { value }) => sum + value, 0);
    },
  };
}
