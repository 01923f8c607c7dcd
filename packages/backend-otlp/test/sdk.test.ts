// The same recordings go through OpenTelemetry's SDK and through Vibe, to one receiver.
import { OTLPMetricExporter } from '@opentelemetry/exporter-metrics-otlp-proto';
import { AggregationType, MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import { Counter, Gauge, Histogram, Probe, Timer } from '@vibe/api';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { receive, setUp } from './support/set-up.ts';

const BOUNDS_MS = [5, 25, 100, 1000];
const TAGS = { 'http.route': '/orders', 'http.response.status_code': 200 };
const duration = fc.oneof(
  { weight: 20, arbitrary: fc.noBias(fc.integer({ min: 0, max: 4e6 })).map((n) => 10 ** (n / 1e6) / 2) },
  fc.constantFrom(0, 250, 1000, ...BOUNDS_MS),
);

function openSdk(url, temporality) {
  const exporter = new OTLPMetricExporter({ url, temporalityPreference: temporality === 'delta' ? 0 : 1 });
  const provider = new MeterProvider({
    readers: [new PeriodicExportingMetricReader({ exporter, exportIntervalMillis: 3_600_000 })],
    views: [{ instrumentName: 'exponential', aggregation: { type: AggregationType.EXPONENTIAL_HISTOGRAM } }],
  });
  onTestFinished(() => provider.shutdown());
  return { meter: provider.getMeter('test'), flush: () => provider.forceFlush() };
}

/** What the two must agree on to the letter. */
function exact({ name, kind, unit, temporality, isMonotonic, attributes, value, count, min, max, zeroCount, ...rest }) {
  const buckets = kind === 'histogram' && [rest.explicitBounds, rest.bucketCounts];
  const sum = rest.sum?.toPrecision(10);
  return {
    name,
    kind,
    unit: unit || '',
    temporality,
    isMonotonic,
    attributes,
    value,
    count,
    sum,
    min,
    max,
    zeroCount,
    buckets,
  };
}

/** The bucket of each value, in order. */
const bucketsOf = ({ offset, bucketCounts }) => bucketCounts.flatMap((count, i) => Array(count).fill(offset + i));

test.each(['cumulative', 'delta'])('%s points are those that the SDK sends', async (temporality) => {
  const theirs = await receive();
  const { meter, flush } = openSdk(`${theirs.url}/v1/metrics`, temporality);
  const variables = { OTEL_EXPORTER_OTLP_METRICS_TEMPORALITY_PREFERENCE: temporality };
  const { vibe, add, points } = await setUp({ configure: (builder) => builder.withEnvironment(variables) });

  let total = 100;
  meter.createObservableCounter('total').addCallback((result) => result.observe(total, TAGS));
  add(
    Probe.total(() => total),
    'total',
    TAGS,
  );
  const advice = { explicitBucketBoundaries: BOUNDS_MS.map((bound) => bound / 1000) };
  const sdk = [
    meter.createHistogram('explicit', { unit: 's', advice }),
    meter.createHistogram('exponential', { unit: 's' }),
  ];
  const timers = [
    add(
      Timer.builder()
        .withBuckets(...BOUNDS_MS)
        .build(),
      'explicit',
      TAGS,
    ),
    add(Timer.builder().build(), 'exponential', TAGS),
  ];
  const [sdkCounter, counter] = [meter.createCounter('counter'), add(new Counter(), 'counter', TAGS)];
  const [sdkGauge, gauge] = [meter.createGauge('gauge'), add(new Gauge(), 'gauge', TAGS)];

  for (let round = 0; round < 3; round++) {
    for (const value of [0.5, 5000, ...fc.sample(duration, 1000)]) {
      for (const histogram of sdk) histogram.record(value / 1000, TAGS);
      for (const timer of timers) timer.record(value);
      sdkCounter.add(round + 1, TAGS);
      counter.increase(round + 1);
      sdkGauge.record(-value, TAGS);
      gauge.set(-value);
      total++;
    }
    await Promise.all([vibe.flush(), flush()]);
  }

  for (const name of ['total', 'explicit', 'exponential', 'counter', 'gauge']) {
    expect(points(name)).toHaveLength(3);
    expect(points(name).map(exact)).toEqual(theirs.points(name).map(exact));
  }
  // Over four decades the SDK comes to the same scale. Vibe's precision can put a value near an edge across it.
  theirs.points('exponential').forEach((expected, i) => {
    const point = points('exponential')[i];
    const wanted = bucketsOf(expected);
    const gaps = bucketsOf(point).map((bucket, rank) => Math.abs(bucket - wanted[rank]));
    expect([point.scale, gaps.length]).toEqual([expected.scale, wanted.length]);
    expect(Math.max(...gaps)).toBeLessThanOrEqual(1);
    expect(gaps.filter(Boolean).length).toBeLessThan(0.05 * gaps.length);
  });
});

test("a histogram that is made explicit gets the SDK's buckets", async () => {
  const theirs = await receive();
  const { meter, flush } = openSdk(`${theirs.url}/v1/metrics`, 'cumulative');
  const variables = { OTEL_EXPORTER_OTLP_METRICS_DEFAULT_HISTOGRAM_AGGREGATION: 'explicit_bucket_histogram' };
  const { vibe, add, points } = await setUp({ configure: (builder) => builder.withEnvironment(variables) });
  const both = [meter.createHistogram('sizes'), add(Histogram.builder().build(), 'sizes')];
  for (const value of [0, 1, 5, 6, 75, 76, 750, 7500, 10_000, 20_000]) both.forEach((each) => each.record(value));
  await Promise.all([vibe.flush(), flush()]);
  expect(points().map(exact)).toEqual(theirs.points().map(exact));
});
