import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { startOtlpReceiver } from '../../../test/support/otlp.ts';
import { findGroup } from '../src/process/group.ts';
import { AGENT, eventually, file, FREE_PORTS, run, startReceiver, textAt, UNTIL_INPUT_ENDS } from './support.ts';

const TMPDIR = mkdtempSync(join(tmpdir(), 'vibe-groups-'));
afterAll(() => rmSync(TMPDIR, { recursive: true }));

const valuesIn = (text, name) =>
  [...text.matchAll(RegExp(`^${name}(?:{.*})? (\\S+)$`, 'gm'))].map(([, it]) => Number(it));

/** Forks a worker for each line of its input, and disconnects them all at its end. */
const CLUSTERED = file(`
  import cluster from 'node:cluster';
  import { createServer } from 'node:http';
  import { createInterface } from 'node:readline';
  import { Counter } from '@vibe/api';
  const agent = cluster.isPrimary && process.env.ONLY_WORKERS ? undefined : await import('@vibe/agent');
  agent?.vibe.export(new Counter()).at('starts').done().get().increase();
  if (cluster.isPrimary) {
    let listening = 0;
    cluster.on('listening', (worker, { port }) => console.log('worker ' + ++listening + ' on ' + port));
    createInterface(process.stdin).on('line', () => cluster.fork()).on('close', () => cluster.disconnect());
  } else {
    createServer((request, response) => response.end()).listen(0, '127.0.0.1');
  }`);

async function fork(program, count) {
  program.child.stdin.write('\n'.repeat(count));
  return program.printed(RegExp(`(?<=worker ${count} on )\\d+`));
}

test('a primary keeps its ports at its first fork, and then shows its workers as one service', async () => {
  const program = run([...AGENT, CLUSTERED], { ...FREE_PORTS, TMPDIR });
  const [metrics, page] = [await program.address('Prometheus'), await program.address('console')];
  const values = async (name) => valuesIn(await textAt(metrics), name);
  await eventually(async () => expect(await values('starts_total')).toEqual([1]));
  expect(await textAt(metrics)).not.toMatch(/worker/);

  const port = await fork(program, 3);
  for (let i = 0; i < 12; i++) await fetch(`http://127.0.0.1:${port}`, { headers: { connection: 'close' } });
  await eventually(async () => expect(await values('http_server_request_duration_seconds_count')).toEqual([12]));
  await eventually(async () => expect(await values('starts_total')).toEqual([4]));
  expect([await values('cluster_workers_live'), await values('http_server_active_requests')]).toEqual([
    [4],
    [0, 0, 0, 0],
  ]);
  expect((await fetch(page)).status).toBe(200);

  program.child.stdin.end();
  expect(await program.exited).toMatchObject({ code: 0, stderr: expect.stringMatching(/^Vibe: console on [^\n]*\n$/) });
});

test('what a primary and its workers push counts once: the primary before its first fork, and then the group', async () => {
  const { received, env } = await startReceiver();
  const program = run([...AGENT, CLUSTERED], { ...env, TMPDIR });
  await fork(program, 2);
  program.child.stdin.end();
  expect(await program.exited).toMatchObject({ code: 0, stderr: 'Vibe: pushing to InfluxDB\n' });
  const values = received.text.match(/(?<=^starts value=)\d+/gm);
  expect([values[0], values.at(-1)]).toEqual(['1', '2']);
  expect(received.text).not.toMatch(/^starts,/m);
});

test('workers whose primary is not watched elect one of them', async () => {
  const program = run([CLUSTERED], { VIBE_PROMETHEUS_PORT: '0', ONLY_WORKERS: 'true', TMPDIR });
  await fork(program, 3);
  const metrics = await program.address('Prometheus');
  await eventually(async () => expect(valuesIn(await textAt(metrics), 'starts_total')).toEqual([3]));
  expect(program.output.stderr.match(/Prometheus on/g)).toHaveLength(1);
});

test('with VIBE_CLUSTER=false, each process is by itself', async () => {
  const program = run([...AGENT, CLUSTERED], { VIBE_PROMETHEUS_PORT: '0', VIBE_CLUSTER: 'false', TMPDIR });
  await fork(program, 2);
  await eventually(() => expect(program.output.stderr.match(/Prometheus on/g)).toHaveLength(3));
  for (const [url] of program.output.stderr.matchAll(/http:\S+/g)) {
    expect(valuesIn(await textAt(url), 'starts_total')).toEqual([1]);
  }
});

test('plain processes that VIBE_CLUSTER names are one group, and SIGTERM loses none of their counts', async () => {
  const counting = file(`
    import { vibe } from '@vibe/agent';
    import { Counter } from '@vibe/api';
    await vibe.ready();
    vibe.export(new Counter()).at('starts').done().get().increase();
    console.log('up');
    ${UNTIL_INPUT_ENDS}`);
  const env = { VIBE_PROMETHEUS_PORT: '0', VIBE_CLUSTER: 'shop', TMPDIR };
  const metrics = await run([counting], env).address('Prometheus');
  const second = run([counting], env);
  await second.printed(/up/);
  second.child.kill('SIGTERM');
  expect(await second.exited).toMatchObject({ signal: 'SIGTERM', stderr: '' });
  await eventually(async () => expect(valuesIn(await textAt(metrics), 'starts_total')).toEqual([2]));
});

test('VIBE_CLUSTER=true, which would join unrelated services, gets a clear line', async () => {
  const { stderr, code } = await run([...AGENT, file('')], { ...FREE_PORTS, VIBE_CLUSTER: 'true', TMPDIR }).exited;
  expect([code, stderr]).toEqual([0, expect.stringContaining("VIBE_CLUSTER: Give the group's name")]);
});

test('OTLP gets the sum of the workers from the hub, as one instance', async () => {
  const { url, points, stop } = await startOtlpReceiver();
  onTestFinished(stop);
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: url, OTEL_EXPORTER_OTLP_METRICS_TEMPORALITY_PREFERENCE: 'delta', TMPDIR };
  const program = run([...AGENT, CLUSTERED], env);
  await fork(program, 2);
  program.child.stdin.end();
  await program.exited;
  expect(points('starts').reduce((sum, { value }) => sum + value, 0)).toBe(3);
  expect(new Set(points('starts').map(({ resource }) => resource['service.instance.id'])).size).toBe(1);
});

test('with no temporary folder to write in, a group meets in shared memory', async () => {
  const program = run([...AGENT, CLUSTERED], { VIBE_PROMETHEUS_PORT: '0', TMPDIR: file('') });
  await fork(program, 2);
  const metrics = await program.address('Prometheus');
  await eventually(async () => expect(valuesIn(await textAt(metrics), 'starts_total')).toEqual([3]));
  program.child.stdin.end();
  await program.exited;
});

test.each([
  ['a primary', {}],
  ['a named member', { VIBE_CLUSTER: 'shop' }],
])('where no group can meet, %s says so and serves its own figures', async (_, env) => {
  const unsafe = mkdtempSync(join(TMPDIR, 'x'));
  mkdirSync(join(unsafe, `vibe-${process.geteuid()}`), 0o755);
  const program = run([...AGENT, CLUSTERED], { VIBE_PROMETHEUS_PORT: '0', TMPDIR: unsafe, ...env });
  const metrics = await program.address('Prometheus');
  await fork(program, 1);
  await program.said(/not shown as one: The directory .* has the mode 0755 .* name another with TMPDIR\n/);
  expect(valuesIn(await textAt(metrics), 'starts_total')).toEqual([1]);
});

test.each([
  [{ VIBE_PROMETHEUS_PORT: '0', VIBE_TAGS: 'x', VIBE_WATCHDOG: 'soon', VIBE_NO: '1' }, 4],
  [{ VIBE_PROMETHEUS_PORT: 'many' }, 1],
])("with %j, workers do not repeat their primary's lines, and lose nothing", async (env, lines) => {
  const program = run([...AGENT, CLUSTERED], { ...env, TMPDIR });
  await fork(program, 2);
  program.child.stdin.end();
  expect((await program.exited).stderr).toMatch(RegExp(`^(Vibe: .*\n){${lines}}$`));
});

test("PM2's home and namespace keep applications of one name apart", () => {
  const nameOf = (env) => findGroup({ pm_id: '0', name: 'shop', PM2_HOME: '/a', ...env }, false).name();
  expect(new Set([{}, { pm_id: '1' }, { namespace: 'test' }, { PM2_HOME: '/b' }].map(nameOf)).size).toBe(3);
});

test("the hub serves every worker's own prom-client, and its process metrics", async () => {
  const source = `const cluster = require('node:cluster');
    const orders = new (require('prom-client').Counter)({ name: 'orders', help: 'Orders' });
    if (cluster.isPrimary) for (const ORDERS of [3, 4]) cluster.fork({ ORDERS });
    else orders.inc(Number(process.env.ORDERS));
    if (cluster.isPrimary) process.stdin.resume().on('end', () => cluster.disconnect());`;
  const env = { VIBE_PROMETHEUS_REGISTRY: 'prom-client', VIBE_PROMETHEUS_PROCESS_METRICS: 'true', TMPDIR };
  const program = run([...AGENT, file(source, 'cjs')], { ...FREE_PORTS, ...env });
  const metrics = await program.address('Prometheus');
  await eventually(async () => {
    const text = await textAt(metrics);
    expect(valuesIn(text, 'orders').sort()).toEqual([0, 3, 4]);
    expect(text.match(/(?<=^process_cpu_seconds_total{)[^}]*/gm).sort()).toEqual([0, 1, 2].map((n) => `worker="${n}"`));
  });
  expect(program.output.stderr.split('\n')).toHaveLength(2);
  // Workers that outlived a killed primary would make the folder again while it is being removed.
  program.child.stdin.end();
  await program.exited;
});
