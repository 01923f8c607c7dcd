import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { repository, runScript, startNode } from '../../../test/support/child.ts';
import { startSilentServer } from '../../../test/support/silent-server.ts';
import { eventually, useInfluxd } from './support/set-up.ts';

const { server } = useInfluxd();

const program = (url, database, configure, body) => `
  import { Events, onError, Timer, Vibe } from '@vibe/api';
  import { InfluxDBBackend } from '@vibe/backend-influxdb';
  const backend = InfluxDBBackend.builder().withUrl('${url}').withAuthentication('${server.user}', '${server.password}')
    .withFlushTimeout('30s')${configure}.v1().withDatabase('${database}').done().build();
  const vibe = Vibe.builder().withBackend(backend).build();
  const events = Events.builder().build();
  vibe.export(events).at('events').done();
  const result = { reports: [] };
  onError(({ code, message }) => result.reports.push({ code, message }));
  process.on('exit', () => console.log(JSON.stringify({ ...result, stats: backend.stats.read() })));
  ${body}`;

/** A worker needs a file, and the file must be able to find the packages. */
function runAsFile(source) {
  mkdirSync(join(repository, '.cache'), { recursive: true });
  const folder = mkdtempSync(join(repository, '.cache/cluster-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'main.js'), source);
  return startNode([join(folder, 'main.js')]).exited;
}

async function silentServer() {
  const silent = await startSilentServer();
  onTestFinished(() => silent.stop());
  return { ...silent, url: `http://127.0.0.1:${silent.port}` };
}

test('a process that runs out of work delivers, and then exits', async () => {
  const database = await server.createDatabase();
  const { code, stdout } = await runScript(program(server.url, database, '', `events.register('last words');`));
  expect([code, JSON.parse(stdout).reports]).toEqual([0, []]);
  expect(await server.rows('SELECT message FROM events', database)).toMatchObject([{ message: 'last words' }]);
});

test('with a server that never answers, memory is bounded, destroy() returns, and the loss is told once', async () => {
  const { url } = await silentServer();
  const body = `
    const heapAfter = async (count) => {
      for (let i = 0; i < count; i++) {
        events.register('x'.repeat(200) + i);
        if (i % 1000 === 0) await new Promise((resolve) => setTimeout(resolve));
      }
      gc();
      await new Promise((resolve) => setTimeout(resolve, 50)); // Buffers are freed on another thread.
      const { heapUsed, arrayBuffers } = process.memoryUsage();
      return heapUsed + arrayBuffers;
    };
    const before = await heapAfter(5000);
    result.growth = (await heapAfter(45_000)) - before;
    await vibe.destroy();`;
  const source = program(url, 'db', `.withQueueLimit(1000).withFlushTimeout(300)`, body);
  const { code, stdout } = await runScript(source, { flags: ['--expose-gc'] });
  const { growth, stats, reports } = JSON.parse(stdout);
  expect(code).toBe(0);
  expect(growth).toBeLessThan(3e6); // Keeping every line would take over 20 MB.
  expect(stats).toMatchObject({ written: 0, queued: 0, dropped: 50_000 });
  const losses = reports.filter((report) => report.code === 'VIBE_DATA_LOST');
  expect(losses).toMatchObject([{ message: expect.stringContaining('lost 50000 lines') }]);
});

test('a write that is never answered does not keep the process alive', async () => {
  const { url, openConnections } = await silentServer();
  const source = program(url, 'db', '.withFlushTimeout(100)', `events.register('one'); process.stdin.resume();`);
  const { child, exited } = startNode(['--input-type=module', '--eval', source]);
  await eventually(() => expect(openConnections()).toBe(1));
  child.stdin.end();
  const { code, stdout } = await exited;
  // Had the process waited for the write, that would have timed out and counted as a retry.
  expect([code, JSON.parse(stdout).stats]).toEqual([0, { written: 0, queued: 0, dropped: 1, retries: 0 }]);
});

test("the workers of a cluster do not overwrite each other's points", async () => {
  const database = await server.createDatabase();
  const body = `
    const { default: cluster } = await import('node:cluster');
    if (cluster.isPrimary) for (let i = 0; i < 3; i++) cluster.fork();
    else {
      Date.now = () => ${Date.now()};
      const timer = Timer.builder().build();
      vibe.export(timer).at('timer').withTags({ worker: 'mine' }).done();
      for (let i = 0; i < 100; i++) timer.record(1), events.register('same');
      await vibe.destroy();
      cluster.worker.disconnect();
    }`;
  expect(await runAsFile(program(server.url, database, '', body))).toMatchObject({ code: 0, stderr: '' });

  expect(await server.rows('SELECT count(message) FROM events', database)).toMatchObject([{ count: 300 }]);
  const perWorker = await server.query('SELECT sum(samples) FROM timer GROUP BY *', database);
  expect(perWorker).toMatchObject(
    ['1', '2', '3'].map((worker) => ({ tags: { worker, user_worker: 'mine' }, rows: [{ sum: 100 }] })),
  );
});

test('each thread of each worker has series of its own', async () => {
  const database = await server.createDatabase();
  const body = `
    const { default: cluster } = await import('node:cluster');
    const { isMainThread, Worker } = await import('node:worker_threads');
    if (!isMainThread) events.register('one');
    else if (cluster.isPrimary) for (let i = 0; i < 2; i++) cluster.fork();
    else {
      await Promise.all([1, 2].map(() => new Promise((end) => new Worker(import.meta.filename).on('exit', end))));
      cluster.worker.disconnect();
    }`;
  expect(await runAsFile(program(server.url, database, '', body))).toMatchObject({ code: 0, stderr: '' });
  expect(await server.query('SELECT count(message) FROM events GROUP BY *', database)).toMatchObject(
    Array(4).fill({ tags: { thread: expect.stringMatching(/^\d+\.[12]$/) }, rows: [{ count: 1 }] }),
  );
});

test("the instances of PM2's fork mode have series of their own, and a lone one has no tag", async () => {
  const database = await server.createDatabase();
  const run = (instances, NODE_APP_INSTANCE) =>
    runScript(program(server.url, database, '', `events.register('one');`), {
      env: { exec_mode: 'fork_mode', instance_var: 'NODE_APP_INSTANCE', instances, NODE_APP_INSTANCE },
    });
  await Promise.all([run('1', '0'), run('2', '0'), run('2', '1')]);
  const series = await server.query('SELECT count(message) FROM events GROUP BY *', database);
  expect(series.map(({ tags }) => tags.pm2_instance).sort()).toEqual(['0', '1', undefined]);
});
