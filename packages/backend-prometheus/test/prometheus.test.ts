import { Check, Counter, Events, Family, onError, Timer, Vibe } from '@vibe/api';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { checkMetrics, startPrometheus } from '../../../test/support/prometheus.ts';
import { anyExport, exportAll } from './support/arbitrary.ts';
import { parse } from './support/parse.ts';

const AWKWARD = 'a"b\\c\nd} 1\n# EOF\r\t😀';
const patiently = { timeout: 50_000, interval: 200 };

const [shop, fuzz] = [1, 2].map(() => {
  const backend = PrometheusBackend.builder().withPort(0).withProbeTimeout(100).build();
  return { backend, vibe: Vibe.builder().withBackend(backend).withTags({ service: 'shop' }).build() };
});
const silence = onError(() => {});
const responses = Family.of(['route'], () => new Counter());
let prometheus;

beforeAll(async () => {
  const { vibe } = shop;
  const bucketed = Timer.builder().withBuckets('250ms', '500ms', '1s').build();
  const summary = Timer.builder().build();
  for (let i = 1; i <= 1000; i++) for (const timer of [bucketed, summary]) timer.record(i);
  responses.with({ route: AWKWARD }).increase(3);
  vibe.export(responses).at('http/responses').withDescription('Responses "sent"').done();
  vibe.export(bucketed).at('http/requests').done();
  vibe.export(summary).at('db/queries').done();
  vibe
    .export(() => '1.2.3')
    .at('version')
    .done();
  vibe
    .export(() => new Promise(() => {}))
    .at('hangs')
    .done();
  vibe
    .export(
      Check.builder()
        .whenSupplier(() => true)
        .done()
        .build(),
    )
    .at('busy')
    .done();
  vibe.export(Events.builder().build()).at('alerts').done().get().register('Disk full', 'ERROR');
  exportAll(fuzz.vibe, fc.sample(anyExport, 600));

  await Promise.all([vibe.ready(), vibe.flush(), fuzz.vibe.ready()]);
  prometheus = await startPrometheus({ shop: shop.backend.port, fuzz: fuzz.backend.port }, { interval: '2s' });
  const isUp = async () => expect(await prometheus.query('up == 1')).toHaveLength(2);
  await vi.waitFor(isUp, patiently);
});

afterAll(async () => {
  await Promise.all([prometheus?.stop(), shop.vibe.destroy(), fuzz.vibe.destroy()]);
  silence.release();
});

const valuesOf = async (expression) => (await prometheus.query(expression)).map(({ value }) => value);

test.each([
  ['http_requests_seconds_count{service="shop"}', 1000],
  ['http_requests_seconds_bucket{le="0.25"}', 250],
  ['histogram_quantile(0.9, http_requests_seconds_bucket)', 0.9],
  ['db_queries_seconds_sum', 500.5],
  ['db_queries_seconds{quantile="0.99"}', expect.closeTo(0.99, 2)],
  ['version_info{value="1.2.3"}', 1],
  ['busy', 1],
  ['alerts_total{severity="ERROR"}', 1],
  ['absent(hangs)', 1],
])('Prometheus answers %s', async (expression, value) => {
  await expect.poll(() => valuesOf(expression), patiently).toEqual([value]);
});

test('Prometheus knows types, units and help', async () => {
  expect(await prometheus.api('metadata')).toMatchObject({
    http_responses: [{ type: 'counter', help: 'Responses "sent"' }],
    http_requests_seconds: [{ type: 'histogram', unit: 'seconds' }],
    db_queries_seconds: [{ type: 'summary', unit: 'seconds' }],
  });
});

test('Prometheus follows a member with an awkward tag as it grows and is removed', async () => {
  const points = () => prometheus.query('http_responses_total');
  await expect.poll(points, patiently).toMatchObject([{ labels: { route: AWKWARD }, value: 3 }]);
  responses.with({ route: AWKWARD }).increase();
  await expect.poll(points, patiently).toMatchObject([{ value: 4 }]);
  responses.clear();
  await expect.poll(points, patiently).toEqual([]);
});

test('Prometheus stores every series of 600 arbitrary exports, and promtool parses them', async () => {
  const text = await fuzz.backend.metrics();
  const served = parse(text).flatMap(({ samples }) => samples).length;
  expect(served).toBeGreaterThan(600);
  const stored = () => valuesOf('count({job="fuzz", __name__!~"up|scrape_.*"})');
  await expect.poll(stored, patiently).toEqual([served]);
  expect([0, 3]).toContain((await checkMetrics(text)).code);
});
