// Each file here gives one library the same face, and uses it as its own documentation advises.
import { Counter, Family, onError, Stopwatch, Timer, Vibe } from '@vibe/api';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import { BUCKETS_MS } from '../support/workload.js';

export function open(otherBackends = []) {
  onError((error) => {
    console.error(error);
    process.exit(1);
  });
  const backend = PrometheusBackend.builder().withNativeHistograms().build();
  const builder = Vibe.builder().withBackend(backend).withTags({ service: 'shop' });
  for (const other of otherBackends) builder.withBackend(other);
  const vibe = builder.build();
  const exported = new Map();

  function add(name, tagNames, create) {
    const metric = tagNames ? Family.of(tagNames, create, { limit: 200_000 }) : create();
    exported.set(name, vibe.export(metric).at(name).withDescription(name).done().get());
    return metric;
  }

  return {
    handler: backend.handler,
    flush: () => vibe.flush(),
    settle: () => vibe.ready(),

    counter(name, tagNames) {
      const metric = add(name, tagNames, () => new Counter());
      return tagNames ? (tags, by) => metric.with(tags).increase(by) : () => metric.increase();
    },

    boundCounter(name, tags) {
      const member = add(name, Object.keys(tags), () => new Counter()).with(tags);
      return () => member.increase();
    },

    timer(name, { tagNames, hasBuckets, hasPercentiles = true }) {
      const builder = hasBuckets ? Timer.builder().withBuckets(...BUCKETS_MS) : Timer.builder();
      if (!hasPercentiles) builder.withoutPercentiles();
      const metric = add(name, tagNames, () => builder.build());
      if (tagNames) {
        return {
          record: (milliseconds, tags) => metric.with(tags).record(milliseconds),
          start: () => Stopwatch.start(),
          stop: (stopwatch, tags) => stopwatch.stop(metric.with(tags)),
        };
      }
      return {
        record: (milliseconds) => metric.record(milliseconds),
        startAndStop: () => metric.start().stop(),
        time: (action) => metric.time(action),
        p99: () => metric.recent().p99,
      };
    },

    countOf(name) {
      const metric = exported.get(name);
      const readings = metric.read ? [metric.read()] : Array.from(metric, ([, member]) => member.read());
      return readings.reduce((sum, reading) => sum + (reading.samples ?? reading), 0);
    },
  };
}
