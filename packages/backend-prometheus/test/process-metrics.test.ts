import { PrometheusBackend } from '@vibe/backend-prometheus';
import client from 'prom-client';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runScript } from '../../../test/support/child.ts';
import { startPrometheus } from '../../../test/support/prometheus.ts';
import { parse } from './support/parse.ts';
import { setUp, setUpServer } from './support/set-up.ts';

const makeGarbage = () => Array.from({ length: 500_000 }, (_, i) => ({ i }));

test('beside prom-client in one process, they have its names, types and labels, and the same values', async () => {
  const { stdout, stderr } = await runScript(
    `import { Vibe } from '@vibe/api';
    import { PrometheusBackend } from '@vibe/backend-prometheus';
    import client from 'prom-client';
    import { createServer } from 'node:net';
    client.collectDefaultMetrics();
    const backend = PrometheusBackend.builder().withProcessMetrics().build();
    Vibe.builder().withBackend(backend).build();
    const server = createServer().listen(0, '127.0.0.1');
    for (const type of ['minor', 'major']) await new Promise((resolve) => setTimeout(resolve, 200, gc({ type })));
    const scrapes = [await client.register.metrics(), await backend.metrics()];
    console.log(JSON.stringify(scrapes));
    server.close();`,
    { flags: ['--expose-gc'] },
  );
  expect(stderr).toBe('');
  const [theirText, ourText] = JSON.parse(stdout);
  const theirs = parse(theirText.replace(/^# HELP (\S+) .*\n# TYPE \1 .*\n(?=\n)/gm, '').replace(/\n+/g, '\n'), {
    isForeign: true,
  });
  const ours = parse(ourText, { isForeign: true });
  const shapeOf = (families) =>
    families
      .map(({ name, type, samples }) => [
        name,
        type,
        new Set(samples.map((s) => s.name + Object.keys(s.labels).sort())),
      ])
      .sort();
  expect(shapeOf(ours)).toEqual(shapeOf(theirs));

  const samplesOf = (families, name) =>
    families.flatMap(({ samples }) => samples).filter((sample) => sample.name === name);
  const both = (name) => [ours, theirs].map((families) => samplesOf(families, name));
  for (const name of [
    'nodejs_version_info',
    'nodejs_active_handles',
    'nodejs_active_handles_total',
    'process_max_fds',
  ]) {
    expect(samplesOf(ours, name)).toEqual(samplesOf(theirs, name));
  }
  for (const name of ['nodejs_heap_space_size_used_bytes', 'nodejs_gc_duration_seconds_bucket']) {
    const [our, their] = both(name).map((samples) => samples.map(({ labels }) => labels));
    expect(our).toEqual(expect.arrayContaining(their));
  }
  // What drifts between two reads is compared loosely, which still catches a wrong unit or figure.
  const drifting = [
    'process_start_time_seconds',
    'process_open_fds',
    'nodejs_eventloop_lag_p50_seconds',
    'nodejs_heap_size_used_bytes',
  ];
  for (const name of [
    ...drifting,
    'process_resident_memory_bytes',
    'process_virtual_memory_bytes',
    'process_heap_bytes',
  ]) {
    const [[our], [their]] = both(name);
    expect(Math.abs(Math.log2(our.value / their.value)), name).toBeLessThan(1);
  }
});

/** What Grafana's dashboard 11159 and its Node.js mixin ask for, with their variables filled in. */
const QUERIES = [
  ...['user_', 'system_'].map((mode) => `irate(process_cpu_${mode}seconds_total{instance=~".+"}[2m]) * 100`),
  'rate(process_cpu_seconds_total{job=~"shop"}[1m])',
  'sum(changes(process_start_time_seconds[1m]))',
  'sum(nodejs_version_info) by (version)',
  'process_resident_memory_bytes',
  ...['', 'p50_', 'p99_'].map((figure) => `nodejs_eventloop_lag_${figure}seconds`),
  ...['handles', 'requests'].map((what) => `nodejs_active_${what}_total`),
  ...['heap_size_total', 'heap_size_used', 'external_memory'].map((figure) => `nodejs_${figure}_bytes`),
  ...['total', 'used', 'available'].map((figure) => `nodejs_heap_space_size_${figure}_bytes{space="old"}`),
  ...['sum', 'count'].map((figure) => `rate(nodejs_gc_duration_seconds_${figure}{kind="minor"}[1m])`),
];

test("the usual dashboards' queries have answers in a real Prometheus, and so has a registry", async () => {
  const registry = new client.Registry();
  new client.Counter({ name: 'library_calls', help: 'Calls', registers: [registry] }).inc(3);
  const { backend, errors } = await setUpServer(
    PrometheusBackend.builder().withProcessMetrics().withRegistry(registry),
  );
  const prometheus = await startPrometheus({ shop: backend.port });
  onTestFinished(() => prometheus.stop());
  makeGarbage();
  await vi.waitFor(
    async () => {
      const unanswered = [];
      for (const query of QUERIES) if (!((await prometheus.query(query))[0]?.value >= 0)) unanswered.push(query);
      expect(unanswered).toEqual([]);
    },
    { timeout: 50_000, interval: 500 },
  );
  expect([await prometheus.query('library_calls'), errors]).toMatchObject([[{ value: 3 }], []]);
});

test("where a registry has prom-client's own too, each comes once, and one report says so", async () => {
  const register = new client.Registry();
  client.collectDefaultMetrics({ register });
  const { backend, errors } = setUp(PrometheusBackend.builder().withProcessMetrics().withRegistry(register));
  const families = parse(await backend.metrics(), { isForeign: true });
  expect(families.filter(({ name }) => name === 'process_open_fds')).toHaveLength(1);
  expect(errors).toEqual([expect.stringMatching(/has such names already: process_cpu_user_seconds_total, .* more/)]);
});

test('nothing is monitored unless they are asked for, and nothing after the end', async () => {
  const hooks = process.getBuiltinModule('node:perf_hooks');
  const [monitor, observe] = [
    vi.spyOn(hooks, 'monitorEventLoopDelay'),
    vi.spyOn(hooks.PerformanceObserver.prototype, 'observe'),
  ];
  onTestFinished(() => vi.restoreAllMocks());
  expect([await setUp().scrape(), monitor.mock.calls, observe.mock.calls]).toEqual([[], [], []]);
  await setUp(PrometheusBackend.builder().withProcessMetrics()).vibe.destroy();
  // It gives false for a monitor that is off already.
  expect(monitor.mock.results.map(({ value }) => value.disable())).toEqual([false]);
});
