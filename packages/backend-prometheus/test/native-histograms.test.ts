// A real Prometheus scrapes two processes.
import { onError, Timer, Vibe } from '@vibe/api';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { startNode } from '../../../test/support/child.ts';
import { startPrometheus } from '../../../test/support/prometheus.ts';
import { anyExport, exportAll } from './support/arbitrary.ts';

const patiently = { timeout: 50_000, interval: 200 };

/** Log-normal, so that each process has another median and tail. */
function durations(median, spread, seed) {
  const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  return Array.from({ length: 50_000 }, () => median * Math.exp(spread * normal()));
}
const WORKLOADS = [
  [8, 0.7, 1],
  [45, 1, 2],
];

const program = (workload) => `
  import { Counter, Timer, Vibe } from '@vibe/api';
  import { PrometheusBackend } from '@vibe/backend-prometheus';
  import client from 'prom-client';
  const backend = PrometheusBackend.builder().withPort(0).withNativeHistograms().withProcessMetrics().withRegistry(client.register).build();
  const vibe = Vibe.builder().withBackend(backend).build();
  const add = (object, path) => vibe.export(object).at(path).done().get();
  const timers = [add(Timer.builder().build(), 'plain'), add(Timer.builder().withBuckets('10ms').build(), 'bucketed')];
  for (const value of (${durations})(${workload})) for (const timer of timers) timer.record(value);
  add(Timer.builder().build(), 'empty');
  add(new Counter(), 'jobs').increase(3);
  new client.Histogram({ name: 'theirs', help: 'Theirs', buckets: [0.5] }).observe(0.25);
  await vibe.ready();
  console.log(backend.port);
  process.stdin.resume();`;

const fuzzed = PrometheusBackend.builder().withPort(0).withNativeHistograms().build();
const vibe = Vibe.builder().withBackend(fuzzed).build();
const silence = onError(() => {});
let children, prometheus;

beforeAll(async () => {
  for (const [form, builder] of [
    ['classic', Timer.builder().withoutPercentiles()],
    ['native', Timer.builder()],
  ]) {
    vibe.export(builder.withBuckets('1s').build()).at('mixed').withTags({ form }).done().get().record(500);
  }
  exportAll(vibe, fc.sample(anyExport, 300));
  children = WORKLOADS.map((workload) => startNode(['--input-type=module', '-e', program(workload)]));
  await vi.waitFor(
    () => children.forEach(({ output }) => expect(output.stdout, output.stderr).toMatch(/\d\n/)),
    patiently,
  );
  await vibe.ready();
  const [one, two] = children.map(({ output }) => Number(output.stdout));
  prometheus = await startPrometheus(
    { one, two, fuzzed: fuzzed.port },
    { flags: ['--enable-feature=native-histograms'] },
  );
  await vi.waitFor(async () => {
    expect((await prometheus.targets()).map(({ health, lastError }) => health + lastError)).toEqual(['up', 'up', 'up']);
    expect(await valueOf('sum(up)')).toBe(3);
  }, patiently);
});

afterAll(async () => {
  for (const { child } of children ?? []) child.kill('SIGKILL');
  await Promise.all([prometheus?.stop(), vibe.destroy()]);
  silence.release();
});

const valueOf = async (expression) => (await prometheus.query(expression))[0]?.value;

test.each(['plain', 'bucketed'])('quantiles over the sum of both are within 3%% of the true ones: %s', async (name) => {
  const all = WORKLOADS.flatMap((workload) => durations(...workload)).sort((a, b) => a - b);
  expect(await valueOf(`histogram_count(sum(${name}_seconds))`)).toBe(all.length);
  expect(await valueOf(`histogram_sum(sum(${name}_seconds))`)).toBeCloseTo(all.reduce((a, b) => a + b) / 1000);
  for (const quantile of [0.5, 0.99]) {
    const found = 1000 * (await valueOf(`histogram_quantile(${quantile}, sum(${name}_seconds))`));
    expect(Math.abs(found / all[Math.ceil(quantile * all.length) - 1] - 1)).toBeLessThan(0.03);
  }
});

test("a native histogram's other series are not stored", async () => {
  expect(await prometheus.query('{__name__=~"(plain|bucketed)_seconds_(bucket|sum|count)"}')).toEqual([]);
});

test('all else arrives beside them', async () => {
  const expected = {
    'sum(jobs_total)': 6,
    'histogram_count(sum(empty_seconds))': 0,
    'sum(theirs_bucket{le="0.5"})': 2,
    'sum(theirs_bucket{le="+Inf"})': 2,
    'count(process_cpu_seconds_total > 0)': 2,
    'mixed_seconds_bucket{form="classic",le="1.0"}': 1,
    'histogram_sum(mixed_seconds{form="native"})': 0.5,
  };
  for (const [expression, value] of Object.entries(expected)) expect(await valueOf(expression), expression).toBe(value);
});
