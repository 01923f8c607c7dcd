import { Counter, Events, Family, Gauge, Timer, TimeSampler } from '@vibe/api';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { Top } from '../src/overview/top.ts';
import { checkOf, startConsole } from './fixtures.ts';

const pathsOf = ({ sections }) => sections.flatMap(({ panels }) => panels.map(({ path }) => path));

test("exports are grouped by their first segment, with Node's own last", async () => {
  const { vibe, overview } = await startConsole();
  for (const path of ['node/cpu', 'http/open', 'up', 'http/client/open'])
    vibe
      .export(() => 1)
      .at(path)
      .done();
  expect(pathsOf(await overview())).toEqual(['http/open', 'http/client/open', 'up', 'node/cpu']);
  expect(pathsOf(await overview({ section: '' }))).toEqual(['up']);
});

test('history gathers with no page open, and no further back than asked', async () => {
  const { vibe, panel } = await startConsole({ console: (page) => page.withInterval(100).withHistory('2s') });
  let reads = 0;
  vibe
    .export(() => ++reads)
    .at('reads')
    .done();
  await vi.waitFor(() => expect(reads).toBeGreaterThan(25), 40_000);
  await vi.waitFor(async () => {
    const { points } = (await panel('reads')).traces[0];
    const values = points.filter((point) => point !== null);
    expect(points).toHaveLength(20);
    expect(values.length).toBeGreaterThan(1);
    expect(values).toEqual(values.toSorted((a, b) => a - b));
    expect(values[0]).toBeGreaterThan(1);
  }, 15_000);
});

test("a time sampler's value is there at once, and gone when its probe fails", async () => {
  const { vibe, panel } = await startConsole();
  const read = vi.fn(() => 4);
  const sampler = TimeSampler.forProbe(() => read())
    .withInterval('1d')
    .build();
  using _running = sampler.start();
  await sampler.sampleNow();
  vibe.export(sampler).at('daily').done();
  expect((await panel('daily')).latest).toEqual({ '': 4 });
  read.mockImplementation(() => {
    throw new Error('gone');
  });
  await sampler.sampleNow();
  expect((await panel('daily')).latest).toEqual({ '': null });
});

test('a snapshot with too many keys shows the first, and is reported once', async () => {
  const { vibe, panel, reports } = await startConsole();
  vibe
    .export(() => Object.fromEntries(Array.from({ length: 500 }, (_, i) => [`k${i}`, i])))
    .at('wide')
    .done();
  await vibe.flush();
  await vibe.flush();
  const { columns, traces } = await panel('wide');
  expect([columns.length, traces.length]).toEqual([100, 10]);
  expect(reports).toEqual([expect.stringContaining('wide has more than 100 keys')]);
});

test('checks that are met come first, the gravest at the top', async () => {
  const { vibe, overview } = await startConsole();
  vibe
    .export(
      checkOf(() => false)
        .withSeverity('CRITICAL')
        .build(),
    )
    .at('fine')
    .done();
  vibe
    .export(checkOf(() => undefined).build())
    .at('unknown')
    .done();
  vibe
    .export(checkOf(() => true).build())
    .at('plain')
    .done();
  vibe
    .export(
      checkOf(() => true)
        .withSeverity('WARN')
        .build(),
    )
    .at('warn')
    .done();
  vibe
    .export(
      checkOf(() => true)
        .withSeverity('ERROR')
        .build(),
    )
    .at('error')
    .done();
  await vibe.flush();
  const { checks, events } = await overview();
  expect(checks.first.map(({ path }) => path)).toEqual(['error', 'warn', 'plain', 'unknown', 'fine']);
  expect(checks.first.map(({ since }) => since !== undefined)).toEqual([true, true, true, false, false]);
  expect(events.map(({ path }) => path).sort()).toEqual(['error', 'plain', 'warn']);
});

test('a storm of events is counted in full, and does not push out an error', async () => {
  const { vibe, overview, panel } = await startConsole();
  const events = vibe.export(Events.builder<string>().build()).at('log').done().get();
  events.register('The disk is full', 'ERROR');
  for (let i = 1; i <= 5000; i++) events.register(`Chatter ${i}`);
  await vibe.flush();
  const messages = async (request) => (await overview(request)).events.map(({ message }) => message);
  expect(await messages({})).toEqual(Array.from({ length: 50 }, (_, i) => `Chatter ${5000 - i}`));
  expect(await messages({ severity: 'WARN' })).toEqual(['The disk is full']);
  expect(await messages({ filter: 'log DISK' })).toEqual(['The disk is full']);
  expect((await panel('log')).latest.total).toBe(5001);
});

test('a family of timers charts the bands of one member', async () => {
  const { vibe, panel } = await startConsole();
  const timers = vibe
    .export(Family.of(['query'], () => Timer.builder().build()))
    .at('db')
    .done()
    .get();
  for (const [query, ms] of [
    ['rare', 80],
    ['busy', 5],
    ['busy', 5],
  ] as const)
    timers.with({ query }).record(ms);
  await vibe.flush();
  const { latest, rows, traces } = await panel('db');
  expect(latest).toMatchObject({ count: 2, p50: 5 });
  expect(traces.map(({ key }) => key)).toEqual(['p50', 'p90', 'p99']);
  expect((await panel('db', { focus: rows[1].id })).latest).toMatchObject({ count: 1, p50: 80 });
});

describe('with 10,000 series', () => {
  test('a family is sorted and filtered as a whole, and only its first rows are sent', async () => {
    const { vibe, panel } = await startConsole({ tags: { service: 'shop' } });
    const family = vibe
      .export(Family.of(['id'], () => new Counter()))
      .at('hits')
      .done()
      .get();
    for (let id = 0; id < 10_000; id++) family.with({ id }).increase((id * 7919) % 10_000);
    await vibe.flush();

    const top = await panel('hits');
    expect(top).toMatchObject({ matches: 10_000, tagKeys: ['id'] });
    expect(top.rows.map(({ cells }) => cells[1])).toEqual(Array.from({ length: 50 }, (_, i) => 9999 - i));
    expect(top.traces).toHaveLength(6);
    const byId = await panel('hits', { sort: { by: 'tag', key: 'id', descending: false } });
    expect(byId.rows.map(({ tags }) => Number(tags[0]))).toEqual(Array.from({ length: 50 }, (_, i) => i));
    expect((await panel('hits', {}, 'hits ID=4321')).rows.map(({ tags }) => tags)).toEqual([['4321']]);
  });

  test('every path can be paged to, and a large section does not bury a small one', async () => {
    const { vibe, overview } = await startConsole({ console: (page) => page.withInterval('1m') });
    const paths = Array.from({ length: 10_000 }, (_, i) => `sensors/s${i}`);
    for (const path of [...paths, 'http/open']) vibe.export(new Gauge()).at(path).done();

    const front = await overview();
    expect(pathsOf(front)).toEqual([...paths.slice(0, 12), 'http/open']);
    expect(front).toMatchObject({
      series: 10_001,
      pages: 1,
      index: [
        { name: 'sensors', size: 10_000 },
        { name: 'http', size: 1 },
      ],
    });
    const paged: string[] = [];
    for (let page = 0; page < 139; page++) paged.push(...pathsOf(await overview({ section: 'sensors', page })));
    expect(paged).toEqual(paths);
    expect(await overview({ section: 'sensors', page: 500 })).toMatchObject({ page: 138, pages: 139 });
  });
});

test('the first few of many are those that a stable sort puts first', () => {
  const property = fc.property(
    fc.array(fc.nat(9), { size: 'medium' }),
    fc.integer({ min: 1, max: 12 }),
    (ranks, limit) => {
      const items = ranks.map((rank, at) => ({ rank, at }));
      const byRank = (a, b) => a.rank - b.rank;
      const top = new Top(limit, byRank);
      for (const item of items) top.offer(item);
      expect(top.items).toEqual(items.toSorted(byRank).slice(0, limit));
    },
  );
  fc.assert(property);
});
