import { readdirSync } from 'node:fs';
import { describe, test } from 'vitest';
import { runScript } from '../../../test/support/child.ts';
import { eventually } from './support/members.ts';
import { expectOrder, setUp, sum, WORKER } from './support/processes.ts';

/** Only an end or a flush sends what these record. */
const SELDOM = { interval: '1h' };

describe.concurrent('workers', () => {
  test('that end or are destroyed lose nothing, and a killed one takes nothing with it', async (context) => {
    const { expect } = context;
    const group = setUp(context);
    const [, ending, destroyed, killed] = await group.joined('hub', ['a', SELDOM], ['b', SELDOM], 'c');
    await Promise.all([ending.ask('record', 1), destroyed.ask('record', 20), killed.ask('record', 300)]);
    await eventually(() => expect(group.totals().hub).toBe(300));
    expect(await ending.end()).toEqual([0, null]);
    await destroyed.ask('destroy');
    await killed.kill();
    await eventually(() => expect(group.workers()).toEqual({ live: 1, silent: 0 }));

    const [replacement] = await group.joined('d');
    await replacement.ask('record', 4000);
    await replacement.ask('flush');
    expect([group.totals(), group.timings()]).toEqual([{ hub: 4321 }, 4321]);
    expect(group.samples('name').at(-1)).toMatchObject({ tags: { worker: '1' }, value: 'd' });
    expect(group.ledger('report')).toEqual([]);
    expectOrder(expect, group.ledger());
  });

  test('that are frozen fall silent, keep their alert, hold up no other, and catch up', async (context) => {
    const { expect } = context;
    const group = setUp(context);
    const [hub, frozen] = await group.joined('hub', 'a');
    await frozen.ask('setFaulty', true);
    await frozen.ask('flush');
    await frozen.ask('record', 5);
    frozen.freeze();
    await hub.ask('record', 10);
    await eventually(() => expect(group.workers()).toEqual({ live: 1, silent: 1 }));
    expect(group.totals().hub).toBeGreaterThanOrEqual(10);
    expect(group.alerts()).toEqual([true]);

    frozen.thaw();
    await frozen.ask('setFaulty', false);
    await frozen.ask('flush');
    expect([group.workers(), group.totals(), group.alerts()]).toEqual([
      { live: 2, silent: 0 },
      { hub: 15 },
      [true, false],
    ]);
  });

  test('that all start at once elect one hub, and lose nothing when they all stop at once', async (context) => {
    const { expect } = context;
    const group = setUp(context);
    const workers = ['a', 'b', 'c', 'd', 'e', 'f'].map((name) => group.spawn(name, SELDOM));
    await Promise.all(workers.map((worker) => worker.ask('ready')));
    expect(group.hubs()).toHaveLength(1);

    await Promise.all(workers.map((worker) => worker.ask('record', 7)));
    expect(await Promise.all(workers.map((worker) => worker.end()))).toEqual(Array(6).fill([0, null]));
    expect([sum(group.totals()), group.timings(), group.ledger('report')]).toEqual([42, 42, []]);
    expectOrder(expect, group.ledger());
  });

  test('that are short programs deliver, end, and leave no file behind', async (context) => {
    const group = setUp(context);
    context.expect(await group.spawn('a', { work: 3 }).exited).toEqual([0, null]);
    context.expect([group.totals(), group.timings(), readdirSync(group.directory)]).toEqual([{ a: 3 }, 3, ['ledger']]);
  });

  test('that find no hub and cannot be one still end, and say what is lost', async (context) => {
    const group = setUp(context);
    context.expect(await group.spawn('a', { work: 3, canBeHub: false }).exited).toEqual([0, null]);
    context.expect(group.ledger('report')).toMatchObject([{ code: 'VIBE_DATA_LOST' }]);
  });

  test('may be threads', async (context) => {
    const { expect } = context;
    const group = setUp(context);
    const threads = ['a', 'b', 'c'].map((name) => group.thread(name));
    for (const command of [['ready'], ['record', 2], ['flush']])
      await Promise.all(threads.map(({ ask }) => ask(...command)));
    const [hub] = group.hubs();
    expect([group.totals(), group.workers()]).toEqual([{ [hub]: 6 }, { live: 3, silent: 0 }]);

    await threads.find(({ name }) => name === hub).worker.terminate();
    await eventually(() => expect([group.hubs().length, group.workers()]).toEqual([2, { live: 2, silent: 0 }]));
  });

  test('may be those of node:cluster, whose primary takes no part', async (context) => {
    const group = setUp(context);
    const { code, stderr } = await runScript(`
      import cluster from 'node:cluster';
      cluster.setupPrimary({ exec: ${JSON.stringify(WORKER)}, execArgv: [] });
      const env = (name) => ({ WORKER: JSON.stringify({ directory: ${JSON.stringify(group.directory)}, name }) });
      const workers = ['a', 'b', 'c'].map((name) => cluster.fork(env(name)));
      const ask = (command, ...args) =>
        Promise.all(workers.map((it) => new Promise((done) => it.once('message', done).send({ command, args }))));
      await Promise.all(workers.map((it) => new Promise((done) => it.once('message', done))));
      await ask('ready');
      await ask('record', 5);
      cluster.disconnect();`);
    context.expect([code, stderr, sum(group.totals())]).toEqual([0, '', 15]);
    expectOrder(context.expect, group.ledger());
  });
});

describe.concurrent('a hub', () => {
  test('that leaves delivers all it took, and the next starts from zero with the rest', async (context) => {
    const { expect } = context;
    const group = setUp(context);
    const [hub, a, b] = await group.joined('hub', ['a', SELDOM], ['b', { ...SELDOM, canBeHub: false }]);
    await a.ask('record', 1);
    await a.ask('flush');
    await Promise.all([hub.ask('record', 20), a.ask('record', 300), b.ask('record', 4000)]);
    await hub.end();
    await Promise.all([a.ask('flush'), eventually(() => expect(group.hubs()).toEqual(['hub', 'a']))]);
    await b.ask('flush');
    expect([group.totals(), group.timings()]).toEqual([{ hub: 21, a: 4300 }, 4321]);
    const slots = group.samples('name').filter(({ by }) => by === 'a');
    expect(slots.map(({ tags, value }) => tags.worker + value).sort()).toEqual(['1a', '2b']);
    expectOrder(expect, group.ledger());
  });

  test('that is killed is replaced, and nothing is sent twice', async (context) => {
    const { expect } = context;
    const group = setUp(context);
    const [hub, a] = await group.joined('hub', 'a');
    await a.ask('record', 1);
    await a.ask('flush');
    await hub.kill();
    await eventually(async () => expect(await a.ask('isHub')).toBe(true));
    await a.ask('record', 20);
    await a.ask('flush');
    expect([group.totals(), group.timings()]).toEqual([{ hub: 1, a: 20 }, 21]);
    await eventually(() =>
      expect(group.samples('cluster/workers').at(-1)).toMatchObject({ by: 'a', value: { live: 1 } }),
    );
    expect(readdirSync(group.directory)).toHaveLength(3);
  });

  test('that is frozen is not displaced, and gets all that waited', async (context) => {
    const { expect } = context;
    const group = setUp(context);
    const [hub, a] = await group.joined('hub', 'a');
    hub.freeze();
    const newcomer = group.spawn('b');
    await Promise.all([a.ask('record', 1), newcomer.ask('record', 20)]);
    await a.ask('flush');
    await a.ask('record', 300);
    expect(group.ledger('report')).toMatchObject([{ by: 'a', code: 'VIBE_FLUSH_INCOMPLETE' }]);

    hub.thaw();
    await eventually(() => expect([group.totals(), group.timings()]).toEqual([{ hub: 321 }, 321]));
    expect(group.hubs()).toEqual(['hub']);
    expect(group.samples('cluster/workers').filter(({ value }) => value.silent > 0)).toEqual([]);
  });

  test('that is frozen keeps no worker from ending', async (context) => {
    const group = setUp(context);
    const [hub, a] = await group.joined('hub', ['a', SELDOM]);
    hub.freeze();
    await a.ask('record', 1);
    context.expect(await a.end()).toEqual([0, null]);
    context.expect(group.ledger('report')).toMatchObject([{ by: 'a', code: 'VIBE_DATA_LOST' }]);
  });
});

describe.concurrent('a fault', () => {
  test.for(['end', 'kill'])(
    'gives one alert and one resolution, though the hub is made to %s',
    async (way, context) => {
      const { expect } = context;
      const group = setUp(context);
      const [hub, ...others] = await group.joined('hub', 'a', 'b');
      const setFaulty = async (workers, value) => {
        for (const command of [['setFaulty', value], ['flush']])
          await Promise.all(workers.map(({ ask }) => ask(...command)));
      };
      await setFaulty([hub, ...others], true);
      expect(group.alerts()).toEqual([true]);

      await hub[way]();
      await eventually(() =>
        expect(group.samples('fault').at(-1)).toMatchObject({ by: expect.stringMatching(/^[ab]$/), value: true }),
      );
      await setFaulty([others[0]], false);
      expect(group.alerts()).toEqual([true]);
      await setFaulty([others[1]], false);
      await eventually(() => expect(group.alerts()).toEqual([true, false]));
      await Promise.all(others.map((worker) => worker.end()));
      expect(group.alerts()).toEqual([true, false]);
    },
  );

  test('that was only in the hub is resolved by the next', async (context) => {
    const group = setUp(context);
    const [hub, a] = await group.joined('hub', 'a');
    await hub.ask('setFaulty', true);
    await hub.ask('flush');
    await a.ask('flush');
    await hub.kill();
    await eventually(() =>
      context.expect(group.ledger('alert')).toMatchObject([
        { by: 'hub', isMet: true },
        { by: 'a', isMet: false },
      ]),
    );
  });

  test('of a worker that is frozen through a takeover is not resolved', async (context) => {
    const { expect } = context;
    const group = setUp(context);
    const [hub, a, frozen] = await group.joined('hub', 'a', 'b');
    await frozen.ask('setFaulty', true);
    for (const worker of [frozen, a]) await worker.ask('flush');
    frozen.freeze();
    await hub.kill();
    await eventually(() => expect(group.samples('fault').at(-1)).toMatchObject({ by: 'a', value: true }));
    await eventually(() => expect(group.workers()).toEqual({ live: 1, silent: 1 }));
    expect(group.alerts()).toEqual([true]);

    await frozen.kill();
    await eventually(() => expect(group.alerts()).toEqual([true, false]));
  });
});
