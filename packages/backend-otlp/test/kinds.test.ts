import { Check, Conditions, Counter, Events, Family, Gauge, Histogram, Probe, SampledProbe, Timer } from '@vibe/api';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { otlpType } from '../../../test/support/otlp.ts';
import { setUp } from './support/set-up.ts';

test('a counter is a monotonic sum, in a gzipped request that says who sends it', async () => {
  const configure = (builder) => builder.withResource({ 'service.name': 'shop', shard: -3, share: 0.5, canary: false });
  const { vibe, points, requests, backend } = await setUp({ configure });
  const tags = { route: '/a', empty: '', 'http.response.status_code': 200, 'server.port': '_OTHER', code: 7 };
  const exporting = vibe.export(new Counter()).at('mail/out', 'sent').withTags(tags);
  exporting.withUnit('mails').withDescription('Mails sent').done().get().increase(3);
  await vibe.flush();

  const [point] = points();
  const metric = { name: 'mail.out.sent', unit: '{mails}', description: 'Mails sent', kind: 'sum', isMonotonic: true };
  expect(point).toMatchObject({ ...metric, temporality: 'cumulative', value: 3 });
  expect(point.attributes).toEqual({
    route: '/a',
    'http.response.status_code': 200n,
    'server.port': '_OTHER',
    code: '7',
  });
  expect(point.resource).toMatchObject({ 'service.name': 'shop', shard: -3n, share: 0.5, canary: false });
  expect(requests).toMatchObject([
    { path: '/v1/metrics', headers: { 'content-type': 'application/x-protobuf', 'content-encoding': 'gzip' } },
  ]);
  expect(backend.stats.read()).toEqual({ written: 1, queued: 0, dropped: 0, retries: 0 });
});

test('levels are gauges, with a series for each key of a snapshot', async () => {
  const { vibe, add, points, errors } = await setUp();
  add(new Gauge(), 'zero');
  add(new Gauge(), 'level').set(-1.5);
  add(() => ({ idle: 2n, up: true, wait: { longest: 7 } }), 'pool');
  add(() => '1.2.3', 'version', { value: 'mine' });
  add(SampledProbe.over(Probe.of(() => 4)), 'sampled');
  add(
    Check.builder()
      .whenProbe(Probe.of(() => 1))
      .is(Conditions.above(0))
      .build(),
    'busy',
  );
  await vibe.flush();

  expect(points().filter(({ kind, start }) => kind !== 'gauge' || start)).toEqual([]);
  expect(Object.fromEntries(points().map(({ name, value }) => [name, value]))).toEqual({
    zero: 0,
    level: -1.5,
    'pool.idle': 2,
    'pool.up': 1,
    'pool.wait.longest': 7,
    version: 1,
    sampled: 4,
    busy: 1,
  });
  expect(points('version')[0].attributes).toEqual({ value: '1.2.3', user_value: 'mine' });
  expect(errors).toEqual([]);
});

test.each([
  ['bytes', 'By'],
  ['milliseconds', 'ms'],
  ['ratio', '1'],
  ['By', 'By'],
  ['{request}/s', '{request}/s'],
])('a gauge in %s has the unit %s', async (given, unit) => {
  const { vibe, points } = await setUp();
  vibe
    .export(() => 5)
    .at('level')
    .withUnit(given)
    .done();
  await vibe.flush();
  expect(points()).toMatchObject([{ unit, value: 5 }]);
});

test('a histogram is explicit if it has buckets, and else exponential', async () => {
  const { vibe, add, points } = await setUp();
  const all = [
    add(Timer.builder().withBuckets('100ms', '1s').build(), 'explicit'),
    add(Timer.builder().build(), 'exponential'),
    add(Histogram.builder().withoutPercentiles().build(), 'bare'),
  ];
  add(Timer.builder().build(), 'empty');
  for (const value of [0, 1000, 1000, 2000]) all.forEach((histogram) => histogram.record(value));
  await vibe.flush();

  const seconds = { unit: 's', count: 4, sum: 4, min: 0, max: 2 };
  expect(points()).toMatchObject([
    { ...seconds, kind: 'histogram', explicitBounds: [0.1, 1], bucketCounts: [1, 2, 1] },
    {
      ...seconds,
      kind: 'exponentialHistogram',
      scale: 3,
      zeroCount: 1,
      zeroThreshold: 5e-7,
      offset: -1,
      bucketCounts: [2, 0, 0, 0, 0, 0, 0, 0, 1],
    },
    { kind: 'histogram', unit: undefined, count: 4, sum: 4000, bucketCounts: [4] },
    { kind: 'exponentialHistogram', count: 0, sum: 0, bucketCounts: undefined },
  ]);
  expect(points('empty')[0]).not.toHaveProperty('min');
});

test('events and alerts are log records', async () => {
  const { vibe, add, records } = await setUp();
  const events = add(Events.builder().build(), 'shop/orders', { region: 'eu', 'data.id': 'a tag wins' });
  const before = Date.now();
  for (const severity of ['DEBUG', 'INFO', 'WARN', 'ERROR', 'CRITICAL']) events.register('placed', severity);
  const order = { id: 7, price: 1.5, paid: true, lines: [{ sku: 'a' }] };
  events.register(Object.assign(order, { self: order }));
  events.register(new RangeError('too many'));
  add(
    Check.builder()
      .whenProbe(Probe.of(() => 9))
      .is(Conditions.above(1))
      .withSeverity('WARN')
      .build(),
    'hot',
  );
  await vibe.flush();

  const all = records();
  const { values: numbers } = otlpType('LogRecord').fields.severityNumber.resolve().resolvedType;
  expect(all.slice(0, 5).map((record) => [record.severityText, numbers[record.severityNumber]])).toEqual(
    Object.entries({ DEBUG: 5, INFO: 9, WARN: 13, ERROR: 17, CRITICAL: 21 }),
  );
  expect(all[0]).toMatchObject({ eventName: 'shop.orders', body: 'placed', attributes: { region: 'eu' } });
  expect(all[0].time).toBeGreaterThanOrEqual(before);
  expect(all[5].attributes).toEqual({
    region: 'eu',
    'data.id': 'a tag wins',
    'data.price': 1.5,
    'data.paid': true,
    'data.lines.0.sku': 'a',
    'data.self': '[Circular]',
  });
  expect(all[6].attributes).toMatchObject({
    'exception.type': 'RangeError',
    'exception.message': 'too many',
    'exception.stacktrace': expect.stringContaining('kinds.test'),
  });
  expect(all[7]).toMatchObject({
    eventName: 'hot',
    severityText: 'WARN',
    attributes: { 'data.met': true, 'data.value': 9n },
  });
});

test('a huge event is cut, and data that registers another event spoils neither', async () => {
  const { vibe, add, records, requests } = await setUp();
  const events = add(Events.builder().build(), 'events');
  events.register('x'.repeat(1e6));
  events.register(Array(1e5).fill('item'));
  events.register({ toHumanReadable: () => 'outer', toJSON: () => (events.register('inner'), { a: 1 }) });
  await vibe.flush();
  expect(records().map(({ body }) => body.slice(0, 5))).toEqual(['xxxxx', expect.any(String), 'inner', 'outer']);
  expect(Object.keys(records()[1].attributes)).toHaveLength(100);
  expect(requests[0].bytes.length).toBeLessThan(50_000);
});

test('any text arrives as it was given', async () => {
  const { vibe, points } = await setUp();
  const text = fc.string({ unit: 'binary', minLength: 1, maxLength: 200, size: 'max' });
  const cases = fc.sample(fc.tuple(text, text, text), 100);
  cases.forEach(([name, value, description], i) =>
    vibe
      .export(new Counter())
      .at(`case${i}`)
      .withTags({ [name]: value })
      .withDescription(description)
      .done(),
  );
  await vibe.flush();
  expect(points().map(({ attributes, description }) => [...Object.entries(attributes)[0], description])).toEqual(cases);
});

test('of two exports that would be one series, the first stays', async () => {
  const { vibe, add, points, errors } = await setUp();
  add(new Counter(), 'a/b').increase();
  add(new Counter(), 'a.b').increase(2);
  add(new Counter(), 'a.b', { other: 'tags' }).increase(3);
  add(new Gauge(), 'a.b', { other: 'kind' });
  const winner = vibe.export(new Gauge()).at('pool', 'idle').done();
  add(() => ({ idle: 5, busy: 6 }), 'pool');
  await vibe.flush();
  expect(points().map(({ name, value }) => `${name} ${value}`)).toEqual([
    'a.b 1',
    'a.b 3',
    'pool.idle 0',
    'pool.busy 6',
  ]);

  winner.remove();
  await vibe.flush();
  expect(points('pool.idle').at(-1).value).toBe(5);
  expect(errors.map(({ code }) => code)).toEqual(['VIBE_DUPLICATE_EXPORT', 'VIBE_DUPLICATE_EXPORT']);
});

test('a large round goes in requests under 500 KB, and each has a metric once', async () => {
  const { vibe, add, points, requests } = await setUp();
  const families = ['one', 'two'].map((name) =>
    add(
      Family.of(['member'], () => new Counter()),
      name,
    ),
  );
  for (let i = 0; i < 3000; i++) for (const family of families) family.with({ member: `${i}`.padEnd(200) }).increase();
  for (let i = 0; i < 500; i++) vibe.export(new Gauge()).at(`own${i}`).withDescription('x'.repeat(2000)).done();
  await vibe.flush();

  expect(new Set(points().map(({ name, attributes }) => name + attributes.member)).size).toBe(6500);
  for (const { bytes } of requests) {
    const { metrics } = otlpType('ExportMetricsServiceRequest').decode(bytes).resourceMetrics[0].scopeMetrics[0];
    expect(new Set(metrics.map(({ name }) => name)).size).toBe(metrics.length);
    expect(bytes.length).toBeLessThan(500_000);
  }
});
