import { Counter, Events, Family, Gauge, Histogram, Probe, Timer } from '@vibe/api';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { eventually, exportAt, seriesAt, setUp } from './support/members.ts';

async function groupOf(size, adjust?) {
  const group = setUp();
  const hub = await group.candidate(adjust);
  const workers = [];
  while (workers.length < size) workers.push(await group.member(adjust));
  const flush = () => Promise.all(workers.map((worker) => worker.flush()));
  return { ...group, hub, workers, flush, at: (path) => flush().then(() => seriesAt(hub, path)) };
}

test('a counter is the sum of all, and stays when its workers leave', async () => {
  const { workers, member, at, errors } = await groupOf(2);
  workers.forEach((worker, i) => exportAt(worker, 'jobs', new Counter(), { kind: 'mail' }).increase(i + 1.5));
  expect(await at('jobs')).toEqual([[{ kind: 'mail' }, 4]]);

  for (const worker of workers) await worker.destroy();
  expect(await at('jobs')).toEqual([[{ kind: 'mail' }, 4]]);

  workers.push(await member());
  exportAt(workers[2], 'jobs', new Counter(), { kind: 'mail' }).increase();
  expect(await at('jobs')).toEqual([[{ kind: 'mail' }, 5]]);
  expect(errors).toEqual([]);
});

test('a series goes once the last worker that has it removes it, and its last counts arrive', async () => {
  const { workers, hub, flush, at } = await groupOf(2);
  const families = workers.map((worker) =>
    exportAt(
      worker,
      'jobs',
      Family.of(['id'], () => new Counter()),
    ),
  );
  for (const family of families) family.with({ id: 1 }).increase(2);
  await flush();
  families[0].remove({ id: 1 });
  expect(await at('jobs')).toEqual([[{ id: '1' }, 4]]);

  families[1].with({ id: 1 }).increase();
  families[1].remove({ id: 1 });
  await flush();
  expect(hub.memory.lastValue('jobs')).toBe(5);
  expect(await at('jobs')).toEqual([]);
});

test('a total is the sum of the increases, key by key, also when one starts anew', async () => {
  const { workers, at } = await groupOf(2);
  const readings = [10, 20];
  workers.forEach((worker, i) =>
    exportAt(
      worker,
      'cpu',
      Probe.total(() => ({ time: { user: readings[i] } })),
    ),
  );
  expect(await at('cpu')).toEqual([[{}, { time: { user: 30 } }]]);
  readings[1] = 3;
  expect(await at('cpu')).toEqual([[{}, { time: { user: 33 } }]]);
});

test('what is exported again, or comes back after it expired, counts nothing twice', async () => {
  const { workers, hub, at } = await groupOf(2);
  const [counter, histogram] = [new Counter(), Histogram.builder().build()];
  const objects = { jobs: counter, rows: Probe.total(() => counter.read()), size: histogram };
  const keepers = { jobs: new Counter(), rows: Probe.total(() => 0), size: Histogram.builder().build() };
  for (const [path, keeper] of Object.entries(keepers)) exportAt(workers[1], path, keeper);
  await workers[1].flush();
  for (let i = 0; i < 3; i++) {
    const exports = Object.entries(objects).map(([path, object]) => workers[0].export(object).at(path).done());
    counter.increase();
    histogram.record(1);
    for (const exported of exports) exported.remove();
  }
  await workers[0].flush();
  expect(hub.memory.samples.reduce((sum, { value }) => sum + (value.samples ?? 0), 0)).toBe(3);
  expect([await at('jobs'), await at('rows')]).toEqual([[[{}, 3]], [[{}, 3]]]);
});

test('a total that the workers share counts once with max, also when it starts anew', async () => {
  const { workers, at } = await groupOf(2, (builder) => builder.combine('rows', 'max'));
  let rows = 10;
  for (const worker of workers)
    exportAt(
      worker,
      'rows',
      Probe.total(() => rows),
    );
  for (rows of [10, 15, 2, 4]) expect(await at('rows')).toEqual([[{}, rows]]);
});

test('a total that the workers share starts from zero in a new hub, like any other', async () => {
  const { candidate } = setUp();
  const sharing = (builder) => builder.combine('bytes', 'max');
  const [hub, next] = [await candidate(sharing), await candidate(sharing)];
  let bytes = 10;
  exportAt(
    next,
    'bytes',
    Probe.total(() => bytes),
  );
  await next.flush();
  await hub.destroy();
  bytes = 13;
  await eventually(async () => expect(await seriesAt(next, 'bytes')).toEqual([[{}, 3]]));
  expect(hub.memory.lastValue('bytes')).toBe(10);
});

test('percentiles are those of all values together', async () => {
  const { workers, hub, flush } = await groupOf(3);
  const values = fc.array(fc.double({ min: 0, max: 1e7, noNaN: true }), { maxLength: 200 });
  const cases = fc.sample(fc.tuple(values, values, values), 15);
  for (const [i, lists] of cases.entries()) {
    const builder = Histogram.builder().withBuckets(1, 1000).withPercentiles(50, 99.9);
    const whole = builder.build();
    const parts = workers.map(() => builder.build());
    lists.forEach((list, j) => list.forEach((value) => [whole, parts[j]].forEach((it) => it.record(value))));
    const exported = [];
    hub.memory.exportHistogram = (_, histogram) => void exported.push(histogram);
    workers.forEach((worker, j) => exportAt(worker, `size${i}`, parts[j]));
    await flush();
    const { total, average, deviation, ...exact } = whole.read();
    const merged = exported[0].read();
    expect(merged).toMatchObject(exact);
    for (const [key, value] of Object.entries({ total, average, deviation }))
      expect(Math.abs(merged[key] - value) || 0).toBeLessThanOrEqual(1e-9 * (total + 1));
  }
});

test('a timer keeps its unit and description, and one without percentiles its buckets', async () => {
  const { workers, hub, flush } = await groupOf(1);
  const timer = Timer.builder().withBuckets(10).withoutPercentiles().build();
  [5, 50].forEach((value) => timer.record(value));
  workers[0].export(timer).at('time').withDescription('Of jobs').done();
  await flush();
  const sample = hub.memory.samples.find(({ path }) => path === 'time');
  expect(sample).toMatchObject({ unit: 'milliseconds', description: 'Of jobs', value: timer.read() });
  expect(sample.value).not.toHaveProperty('p50');
});

test('a gauge has a series for each worker, in the lowest free slot, and none without a value', async () => {
  const { workers, member, at } = await groupOf(2);
  const values = [{ used: 1n, name: 'a' }, 2];
  workers.forEach((worker, i) => exportAt(worker, 'pool', () => values[i]));
  expect(await at('pool')).toEqual([
    [{ worker: '1' }, { used: 1n, name: 'a' }],
    [{ worker: '2' }, 2],
  ]);

  await workers[0].destroy();
  await eventually(async () => expect(await at('cluster/workers')).toEqual([[{}, { live: 2, silent: 0 }]]));
  values[1] = undefined;
  workers.push(await member());
  exportAt(workers[2], 'pool', () => 3, { worker: 'mine' });
  expect(await at('pool')).toEqual([[{ worker: '1', user_worker: 'mine' }, 3]]);
});

test.each([
  ['sum', 9],
  ['max', 6],
  ['min', 1],
  ['average', 3],
])('combine() gives the %s of the workers that have a value', async (rule, expected) => {
  const { workers, at } = await groupOf(4, (builder) => builder.combine('/queue/length', rule));
  [1, 2, 6, undefined].forEach((value, i) => exportAt(workers[i], 'queue/length', () => value && { jobs: value }));
  expect(await at('queue/length')).toEqual([[{}, { jobs: expected }]]);
});

test('an event keeps its time, severity, message and data', async () => {
  const { workers, hub, flush } = await groupOf(1);
  const events = exportAt(workers[0], 'orders', Events.builder().build());
  const sent = [];
  events.addListener((event) => sent.push(event));
  const error = Object.assign(new TypeError('declined', { cause: new Error('no funds') }), { code: 'E_CARD' });
  events.register({ id: 7n, at: new Date(5), items: new Map([['a', [NaN]]]) }, 'WARN');
  events.register(error, 'ERROR');
  events.register('line\nbreak');
  await flush();
  expect(hub.memory.events).toMatchObject([sent[0], { ...sent[1], data: expect.any(Error) }, sent[2]]);
  const { name, message, stack, code, cause } = hub.memory.events[1].data;
  expect([name, message, stack, code, cause.message]).toEqual([
    'TypeError',
    'declined',
    error.stack,
    'E_CARD',
    'no funds',
  ]);
});

test('an event whose data is too large arrives without it, and that is reported once', async () => {
  const { workers, hub, flush, errors } = await groupOf(1);
  const events = exportAt(workers[0], 'orders', Events.builder().build());
  for (let i = 0; i < 2; i++) events.register({ toString: () => 'big', rows: Array(20_000).fill(1) });
  await flush();
  expect(hub.memory.events.map(({ message, data }) => [message, data])).toEqual(Array(2).fill(['big', undefined]));
  expect(errors.map(({ message }) => message)).toEqual([expect.stringContaining('more than 10000 parts')]);
});

test("where a reload changes a series' kind or buckets the youngest worker wins, and that is reported", async () => {
  const { workers, at, codes } = await groupOf(2);
  exportAt(workers[1], 'size', Histogram.builder().withBuckets(20).build()).record(15);
  exportAt(workers[0], 'size', Histogram.builder().withBuckets(10).build()).record(5);
  exportAt(workers[0], 'jobs', new Gauge()).set(1);
  await at('jobs');
  exportAt(workers[1], 'jobs', new Counter()).increase(2);
  expect(await at('jobs')).toEqual([[{}, 2]]);
  expect((await at('size'))[0][1].buckets).toEqual({ 20: 0 });
  expect(codes()).toEqual(['VIBE_EXPORT_CHANGED', 'VIBE_EXPORT_CHANGED']);
});

test('groups with other names stay apart in one directory', async () => {
  const { candidate } = setUp();
  const hubs = [await candidate(), await candidate((builder) => builder.withName('blog/ü'))];
  hubs.forEach((hub, i) => exportAt(hub, 'jobs', new Counter()).increase(i + 1));
  expect(await Promise.all(hubs.map((hub) => seriesAt(hub, 'jobs')))).toEqual([[[{}, 1]], [[{}, 2]]]);
});

test('what is recorded before there is a hub waits for one', async () => {
  const { start, candidate } = setUp();
  const early = start();
  exportAt(early, 'jobs', new Counter()).increase(3);
  exportAt(early, 'orders', Events.builder().build()).register('first');
  const hub = await candidate();
  await early.ready();
  await early.flush();
  expect([early.backend.isHub, hub.backend.isHub]).toEqual([false, true]);
  expect([hub.memory.lastValue('jobs'), hub.memory.events[0].message]).toEqual([3, 'first']);
});
