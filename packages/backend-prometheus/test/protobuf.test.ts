import { Check, Conditions, Counter, Family, Histogram, Timer } from '@vibe/api';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import fc from 'fast-check';
import client from 'prom-client';
import { expect, test } from 'vitest';
import { anyExport, awkwardText, exportAll } from './support/arbitrary.ts';
import { parse } from './support/parse.ts';
import { fetchFamilies, lineOf, PROTOBUF, toLines } from './support/protobuf.ts';
import { setUpServer } from './support/set-up.ts';

const native = () => PrometheusBackend.builder().withNativeHistograms();

/** But for a summary's quantiles, for which a native histogram stands. */
async function expectSameSeries({ backend, url }, { isForeign = false } = {}) {
  const samples = parse(await backend.metrics(), { isForeign }).flatMap(({ type, samples }) =>
    type === 'summary' && !isForeign ? samples.filter(({ labels }) => !('quantile' in labels)) : samples,
  );
  expect(toLines(await fetchFamilies(url)).sort()).toEqual(samples.map(lineOf).sort());
}

test.each([
  [native, `${PROTOBUF};q=0.6,application/openmetrics-text;version=1.0.0;q=0.5,*/*;q=0.1`, 'protobuf'],
  [
    () => PrometheusBackend.builder().withEnvironment({ VIBE_PROMETHEUS_NATIVE_HISTOGRAMS: 'true' }),
    PROTOBUF,
    'protobuf',
  ],
  [native, `${PROTOBUF};q=0.3,application/openmetrics-text;q=0.5`, 'openmetrics'],
  [native, PROTOBUF.replace('delimited', 'text'), 'text/plain'],
  [native, '*/*', 'text/plain'],
  [PrometheusBackend.builder, `${PROTOBUF},text/plain;q=0.5`, 'text/plain'],
])('case %#: the format is the one that the scraper prefers, of those on offer', async (builder, accept, format) => {
  const { url } = await setUpServer(builder());
  expect((await fetch(url, { headers: { accept } })).headers.get('content-type')).toContain(format);
});

test('whatever is exported, it has the series of the text format', async () => {
  const context = await setUpServer(native());
  const property = fc.asyncProperty(fc.array(anyExport, { maxLength: 25, size: 'max' }), async (exports) => {
    await using scope = context.vibe.scope('-');
    exportAll(scope, exports);
    await expectSameSeries(context);
  });
  await fc.assert(property, { numRuns: 150 });
});

test('labels of any length come through, in a scrape of many chunks', async () => {
  const context = await setUpServer(native());
  const family = Family.of(['a', 'z'], () => new Counter());
  context.vibe.export(family).at('jobs').done();
  context.vibe
    .export(new Counter())
    .at('long')
    .withTags({ ['n'.repeat(300)]: 'v' })
    .done();
  context.vibe
    .export(
      Check.builder()
        .whenSupplier(() => 1)
        .is(Conditions.above(0))
        .build(),
    )
    .at('met')
    .done();
  await context.vibe.flush();
  fc.sample(awkwardText, 2000).forEach((text, i) => family.with({ a: i, z: text + 'x'.repeat(i % 140) }).increase(i));
  await expectSameSeries(context);
  expect(context.errors).toEqual([]);
});

test('a histogram with percentiles is native, and keeps any buckets', async () => {
  const { vibe, url } = await setUpServer(native());
  const add = (builder, path, tags = {}) =>
    vibe.export(builder.build()).at(path).withTags(tags).withDescription('How "long"').done().get();
  const all = [
    add(Timer.builder(), 'plain'),
    add(Timer.builder().withBuckets('1s').withoutPercentiles(), 'mixed', { form: 'classic' }),
    add(Timer.builder().withBuckets('1s'), 'mixed', { form: 'both' }),
    add(Histogram.builder().withoutPercentiles(), 'bare'),
  ];
  add(Timer.builder(), 'empty');
  for (const value of [0, 1000, 1000, 1250]) all.forEach((histogram) => histogram.record(value));

  const totals = { sampleCount: 4, sampleSum: 3.25 };
  const bucket = [{ upperBound: 1, cumulativeCount: 3 }];
  const empty = { schema: 3, zeroThreshold: 5e-7, zeroCount: 0 };
  const buckets = { ...empty, zeroCount: 1, positiveSpan: [{ offset: 0, length: 4 }], positiveDelta: [2, -2, 0, 1] };
  const families = await fetchFamilies(url);
  expect(
    families.map(({ name, type, metric: [{ histogram, summary }] }) => [name, type, histogram ?? summary]),
  ).toEqual([
    ['plain_seconds', 'HISTOGRAM', { ...totals, ...buckets }],
    ['mixed_seconds', 'HISTOGRAM', { ...totals, bucket }],
    ['mixed_seconds', 'HISTOGRAM', { ...totals, bucket, ...buckets }],
    ['bare', 'SUMMARY', { sampleCount: 4, sampleSum: 3250 }],
    ['empty_seconds', 'HISTOGRAM', { sampleCount: 0, sampleSum: 0, ...empty }],
  ]);
  expect(families[0].help).toBe('How "long"');
});

test('what only has the shape of a histogram stays a summary', async () => {
  const { vibe, url } = await setUpServer(native());
  const real = Histogram.builder().withPercentiles(50).build();
  real.record(7);
  const methods = ['record', 'read', 'recent', 'getSnapshotProbe', 'toJSON', 'merge'].map((name) => [
    name,
    real[name].bind(real),
  ]);
  vibe
    .export({ percentiles: real.percentiles, ...Object.fromEntries(methods) })
    .at('sizes')
    .done();
  expect(toLines(await fetchFamilies(url))).toEqual(['sizes{quantile="0.5"} 7', 'sizes_sum{} 7', 'sizes_count{} 1']);
});

test("a registry's series and the process metrics are in it too", async () => {
  const register = new client.Registry();
  const options = (name) => ({ name, help: name, labelNames: ['route'], registers: [register] });
  const [histogram, summary] = [new client.Histogram(options('waits')), new client.Summary(options('sizes'))];
  for (const route of ['/a', 'b",le="1\\\n']) for (const each of [histogram, summary]) each.observe({ route }, 0.3);
  new client.Counter(options('jobs_total')).inc({ route: '/a' }, 2);
  new client.Gauge(options('level')).set(-Infinity);
  await expectSameSeries(
    await setUpServer(
      native()
        .withRegistry(register)
        .withRegistry({ metrics: () => 'loose 1\n' }),
    ),
    { isForeign: true },
  );

  const { backend, url, errors } = await setUpServer(native().withProcessMetrics());
  const names = parse(await backend.metrics(), { isForeign: true }).map(({ name }) => name);
  expect(names).toContain('process_cpu_seconds_total');
  expect((await fetchFamilies(url)).map(({ name }) => name)).toEqual(expect.arrayContaining(names));
  expect(errors).toEqual([]);
});

test('a foreign histogram that no message can hold keeps its series, untyped', async () => {
  const text = '# TYPE odd histogram\nodd_bucket{le="1"} 0.5\nodd_bucket{le="+Inf"} 2.5\nodd_count 2.5\n';
  const families = await fetchFamilies((await setUpServer(native().withRegistry({ metrics: () => text }))).url);
  expect(families.map(({ type }) => type)).toEqual(['UNTYPED', 'UNTYPED']);
  expect(toLines(families)).toEqual(['odd_bucket{le="1"} 0.5', 'odd_bucket{le="Infinity"} 2.5', 'odd_count{} 2.5']);
});
