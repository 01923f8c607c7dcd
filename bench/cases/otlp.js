// One export by OTLP, of series that have all changed since the one before. A server in the parent process takes it.
import assert from 'node:assert/strict';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { cpuTime, serve, watchStalls } from '../support/meters.js';
import { ratioTable } from '../support/report.js';
import { eachLibrary, highest, median, takeTurns } from '../support/subjects.js';
import { BUCKETS_MS, durations, TAG_NAMES, tagSets } from '../support/workload.js';

const TIMERS = { series: 10_000, isTimer: true, target: 5 };
const CASES = {
  'otlp-exponential': { label: '10,000 timers, exponential', ...TIMERS },
  'otlp-exponential-delta': { label: '10,000 timers, exponential, as deltas', ...TIMERS, isDelta: true },
  'otlp-buckets': { label: '10,000 timers with buckets', ...TIMERS, hasBuckets: true },
  'otlp-buckets-alone': {
    label: '10,000 timers with buckets and no percentiles',
    ...TIMERS,
    hasBuckets: true,
    isBare: true,
  },
  'otlp-counters': { label: '100,000 counters', series: 100_000 },
};
const ROUNDS = 9;

/** Each gives `record(value, tags)` and `send()`. Both send gzipped protobuf. */
const EXPORTERS = {
  async vibe({ url, series, isTimer, hasBuckets, isBare, isDelta }) {
    const { Counter, Family, Timer, Vibe } = await import('@vibe/api');
    const { OtlpBackend } = await import('@vibe/backend-otlp');
    const builder = OtlpBackend.builder().withUrl(url).withInterval('3650d').withFlushTimeout('1m');
    const vibe = Vibe.builder()
      .withBackend(builder.withTemporality(isDelta ? 'delta' : 'cumulative').build())
      .build();
    const timer = hasBuckets ? Timer.builder().withBuckets(...BUCKETS_MS) : Timer.builder();
    if (isBare) timer.withoutPercentiles();
    const family = Family.of(TAG_NAMES, () => (isTimer ? timer.build() : new Counter()), { limit: series });
    vibe.export(family).at('measured').done();
    return {
      record: (value, tags) => (isTimer ? family.with(tags).record(value) : family.with(tags).increase(value)),
      send: () => vibe.flush(),
    };
  },

  async opentelemetry({ url, series, isTimer, hasBuckets, isDelta }) {
    const { OTLPMetricExporter } = await import('@opentelemetry/exporter-metrics-otlp-proto');
    const { AggregationTemporality, AggregationType, MeterProvider, PeriodicExportingMetricReader } =
      await import('@opentelemetry/sdk-metrics');
    const temporalityPreference = isDelta ? AggregationTemporality.DELTA : AggregationTemporality.CUMULATIVE;
    const exporter = new OTLPMetricExporter({ url: `${url}/v1/metrics`, compression: 'gzip', temporalityPreference });
    const aggregation = isTimer && !hasBuckets ? { type: AggregationType.EXPONENTIAL_HISTOGRAM } : undefined;
    const provider = new MeterProvider({
      readers: [new PeriodicExportingMetricReader({ exporter, exportIntervalMillis: 3_600_000 })],
      views: [{ instrumentName: 'measured', aggregation, aggregationCardinalityLimit: 2 * series }],
    });
    const meter = provider.getMeter('bench');
    const advice = { explicitBucketBoundaries: BUCKETS_MS };
    const metric = isTimer
      ? meter.createHistogram('measured', { unit: 'ms', advice })
      : meter.createCounter('measured');
    return {
      record: (value, tags) => (isTimer ? metric.record(value, tags) : metric.add(value, tags)),
      send: () => provider.forceFlush(),
    };
  },
};

export async function prepare({ name }, options) {
  const { record, send } = await EXPORTERS[name](options);
  const all = tagSets(options.series);
  const values = durations(100_003);
  let next = 0;
  function change() {
    for (const tags of all) {
      if (options.isTimer) for (let i = 0; i < 100; i++) record(values[next++ % values.length], tags);
      else record(Math.ceil(100 * values[next++ % values.length]), tags);
    }
  }

  change();
  await send();
  globalThis.gc();
  return {
    change,
    async send() {
      const [cpuBefore, stopWatching] = [cpuTime(), watchStalls()];
      await send();
      return { cpu: cpuTime() - cpuBefore, stall: stopWatching() };
    },
  };
}

export const cases = Object.keys(CASES);

async function measure({ label, target, ...options }) {
  const bodies = [];
  const server = await serve((request, response) => {
    buffer(request).then(
      (body) => bodies.push(body) && response.end(),
      () => {},
    );
  });
  const plan = {
    libraries: Object.keys(EXPORTERS),
    rounds: ROUNDS,
    options: { url: `http://127.0.0.1:${server.port}`, ...options },
  };
  const results = await takeTurns(import.meta.url, plan, async (subject) => {
    await subject.call('change');
    bodies.length = 0;
    const result = await subject.call('send');
    const points = bodies.reduce(
      (sum, body) => sum + gunzipSync(body).toString('latin1').split('/api/items/').length - 1,
      0,
    );
    assert.equal(points, options.series, `${subject.library} must send every series`);
    return result;
  }).finally(server.close);
  return [
    {
      label: `${label}: processor time`,
      target,
      figures: eachLibrary(results, (all) => median(all.map(({ cpu }) => cpu))),
    },
    {
      label: `${label}: longest stall`,
      limit: 20,
      figures: eachLibrary(results, (all) => highest(all.map(({ stall }) => stall))),
    },
  ];
}

export async function run(names) {
  const rows = [];
  for (const name of names) rows.push(...(await measure(CASES[name])));
  return ratioTable('Milliseconds an export by OTLP, with gzip', rows);
}
