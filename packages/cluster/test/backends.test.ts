// Vibe's own backends behind a hub, with their real servers.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Check, Counter, Family, Probe, Timer, Vibe } from '@vibe/api';
import { MailBackend } from '@vibe/backend-mail';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import { MemoryBackend } from '@vibe/backend-testkit';
import { ClusterBackend } from '@vibe/cluster';
import { expect, onTestFinished, test } from 'vitest';
import { runScript } from '../../../test/support/child.ts';
import { startInfluxd } from '../../../test/support/influxd.ts';
import { startPrometheus } from '../../../test/support/prometheus.ts';
import { startSmtp } from '../../../test/support/smtp.ts';
import { eventually, exportAt, setUp } from './support/members.ts';

const textAt = async (port) => (await fetch(`http://127.0.0.1:${port}/metrics`)).text();

test("a real influxd gets one series for the workers of node:cluster, without the hub's own tag", async () => {
  const influxd = await startInfluxd();
  onTestFinished(influxd.stop);
  const [{ directory }, database] = [setUp(), await influxd.createDatabase()];
  const program = `
    import { Counter, Timer, Vibe } from '@vibe/api';
    import { InfluxDBBackend } from '@vibe/backend-influxdb';
    import { ClusterBackend } from '@vibe/cluster';
    const influx = InfluxDBBackend.builder().withEnvironment().build();
    const shared = ClusterBackend.builder().withName('shop').withDirectory(process.env.DIRECTORY).withBackend(influx).build();
    const vibe = Vibe.builder().withBackend(shared).withTags({ service: 'shop' }).build();
    vibe.export(new Counter()).at('jobs').done().get().increase(5);
    vibe.export(Timer.builder().build()).at('latency').done().get().record(Number(process.env.MS));
    vibe.export(() => 1).at('level').done();
    await vibe.ready();
    await vibe.flush();
    process.on('message', () => {}).send('flushed');`;
  const { stderr } = await runScript(
    `import cluster from 'node:cluster';
    cluster.setupPrimary({ exec: 'worker', execArgv: ['--input-type=module', '--eval', ${JSON.stringify(program)}] });
    await Promise.all([10, 20, 30].map((MS) => new Promise((done) => cluster.fork({ MS }).once('message', done))));
    for (const worker of Object.values(cluster.workers)) worker.process.kill();`,
    {
      env: {
        DIRECTORY: directory,
        VIBE_INFLUX_URL: influxd.url,
        VIBE_INFLUX_DATABASE: database,
        VIBE_INFLUX_USER: influxd.user,
        VIBE_INFLUX_PASSWORD: influxd.password,
      },
    },
  );
  expect(stderr).toBe('');
  const series = async (select) =>
    (await influxd.query(`SELECT ${select} GROUP BY *`, database)).map(({ tags, rows: [{ it }] }) => [tags, it]);
  const service = 'shop';
  expect(await series('max(value) AS it FROM jobs')).toEqual([[{ service }, 15]]);
  expect(await series('sum(total) AS it FROM latency')).toEqual([[{ service }, 60]]);
  expect(await series('max(live) AS it FROM "cluster/workers"')).toEqual([[{ service }, 3]]);
  expect(await series('max(value) AS it FROM level')).toEqual(
    ['0', '1', '2'].map((worker) => [{ service, worker }, 1]),
  );
});

test('a real mail server gets one alert and one resolution, with the value of the worker that was first', async () => {
  const smtp = await startSmtp();
  onTestFinished(() => smtp.stop());
  const { member } = setUp();
  const mail = () =>
    MailBackend.builder()
      .withSender('a@example.org')
      .addRecipient('b@example.org')
      .withSmtpServer('127.0.0.1', smtp.port)
      .build();
  const levels = [0, 0, 0];
  const workers = [];
  for (const i of levels.keys()) {
    workers.push(await member((builder) => builder.withBackend(mail())));
    const check = Check.builder()
      .whenProbe(() => levels[i])
      .is((level) => level > 5)
      .withSeverity('ERROR')
      .build();
    exportAt(workers[i], 'queue/full', check);
  }
  for (const next of [
    [0, 9, 0],
    [8, 7, 6],
    [0, 0, 6],
    [0, 0, 0],
  ]) {
    Object.assign(levels, next);
    for (const worker of workers) await worker.flush();
  }
  expect(smtp.mails).toMatchObject([
    { subject: 'ERROR event for queue/full', text: expect.stringContaining('value: 9') },
    { subject: 'Resolved: ERROR event for queue/full' },
  ]);
});

test('a mounted handler answers 503 until its process is the hub', async () => {
  const { candidate, member } = setUp();
  const prometheus = PrometheusBackend.builder().build();
  const server = createServer(prometheus.handler).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  const [hub, worker] = [await candidate(), await member((builder) => builder.withBackend(prometheus))];
  const response = await fetch(`http://127.0.0.1:${server.address().port}/metrics`);
  expect([response.status, await response.text()]).toEqual([
    503,
    expect.stringContaining('not the hub of the group shop'),
  ]);
  await expect(prometheus.metrics()).rejects.toMatchObject({ code: 'VIBE_NOT_THE_HUB' });

  await hub.destroy();
  exportAt(worker, 'jobs', new Counter()).increase();
  await worker.flush();
  expect(await textAt(server.address().port)).toContain('jobs_total 1');
});

test.each([
  [false, 321],
  [true, 320],
])('a Vibe that a group takes over keeps its port, and with fromZero %s has a total of %i', async (fromZero, total) => {
  const { directory, member, errors } = setUp();
  const prometheus = PrometheusBackend.builder().withPort(0).build();
  const memory = Object.assign(new MemoryBackend({ interval: '1h' }), { deliversAtExit: false });
  const vibe = Vibe.builder().withBackend(prometheus).withBackend(memory).build();
  onTestFinished(() => vibe.destroy());
  await vibe.ready();
  const { port } = prometheus;
  const jobs = exportAt(vibe, 'jobs', new Counter());
  const timers = exportAt(
    vibe,
    'time',
    Family.of(['id'], () => Timer.builder().build()),
  );
  exportAt(
    vibe,
    'rows',
    Probe.total(() => jobs.read()),
  );
  jobs.increase();
  for (let id = 0; id < 200; id++) timers.with({ id }).record(1);

  const group = ClusterBackend.builder().withName('shop').withDirectory(directory);
  await group.withBackend(prometheus).withBackend(memory).build().takeOver(vibe, { fromZero });
  await vibe.flush();
  jobs.increase(20);
  for (const id of [0, 'new']) timers.with({ id }).record(1);
  const worker = await member();
  exportAt(worker, 'jobs', new Counter()).increase(300);
  await Promise.all([vibe.flush(), worker.flush()]);
  expect((await textAt(port)).split('\n')).toEqual(
    expect.arrayContaining([`jobs_total ${total}`, `rows_total ${total - 300}`]),
  );
  if (fromZero) expect(memory.samples.reduce((sum, { value }) => sum + (value.samples ?? 0), 0)).toBe(202);
  expect(errors).toEqual([]);

  await worker.destroy();
  await vibe.destroy();
  await expect(textAt(port)).rejects.toThrow('fetch failed');
});

test("a real Prometheus takes the percentiles of all workers from the hub's native histogram", async () => {
  const { member } = setUp();
  const backend = PrometheusBackend.builder().withPort(0).withNativeHistograms().build();
  const workers = [await member((builder) => builder.withBackend(backend)), await member()];
  for (const [i, worker] of workers.entries()) {
    const timer = exportAt(worker, 'latency', Timer.builder().build());
    for (let value = 1; value <= 500; value++) timer.record(500 * i + value);
    await worker.flush();
  }
  const prometheus = await startPrometheus({ hub: backend.port }, { flags: ['--enable-feature=native-histograms'] });
  onTestFinished(prometheus.stop);
  const valueOf = async (expression) => (await prometheus.query(expression))[0]?.value;
  await eventually(async () => expect(await valueOf('histogram_count(latency_seconds)')).toBe(1000));
  expect(Math.abs((await valueOf('histogram_quantile(0.9, latency_seconds)')) / 0.9 - 1)).toBeLessThan(0.03);
});

test("each worker's registries are served under its number until it leaves, and no other backend gets them", async () => {
  const { member, errors } = setUp();
  const memory = new MemoryBackend();
  const serving = (n) => {
    const text = `# TYPE jobs counter\njobs{worker="a",b="x,worker="} ${n}\n# TYPE wait histogram\nwait_bucket{le="+Inf"} ${n}\nlevel NaN`;
    const builder = PrometheusBackend.builder().withRegistry({ metrics: () => text });
    return builder.withRegistry({ metrics: () => 'jobs 9' }).build();
  };
  const backend = serving(1);
  const hub = await member((builder) => builder.withBackend(backend).withBackend(memory));
  const other = await member((builder) => builder.withBackend(serving(2)));
  const lines = async () => (await backend.metrics()).match(/^(# TYPE )?(jobs|wait|level).*/gm);
  await eventually(async () =>
    expect(await lines()).toEqual([
      '# TYPE jobs counter',
      'jobs{b="x,worker=",user_worker="a",worker="0"} 1',
      'jobs{b="x,worker=",user_worker="a",worker="1"} 2',
      '# TYPE wait histogram',
      'wait_bucket{le="+Inf",worker="0"} 1',
      'wait_bucket{le="+Inf",worker="1"} 2',
      '# TYPE level untyped',
      'level{worker="0"} NaN',
      'level{worker="1"} NaN',
    ]),
  );
  await other.destroy();
  await eventually(async () => expect(await lines()).toHaveLength(6));
  await hub.flush();
  expect(new Set(memory.samples.map(({ path }) => path))).toEqual(new Set(['cluster/workers']));
  expect(errors.map(({ message }) => message)).toEqual(
    Array(2).fill(expect.stringMatching(/^Registry 2 .* already: jobs$/)),
  );
});
