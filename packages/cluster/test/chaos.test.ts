import fc from 'fast-check';
import { describe, test } from 'vitest';
import { expectOrder, setUp, sum } from './support/processes.ts';

const ACTIONS = ['record', 'record', 'record', 'flush', 'start', 'end', 'destroy', 'kill', 'freeze', 'stampede'];
const step = fc.record({
  action: fc.constantFrom(...ACTIONS),
  pick: fc.nat(99),
  isAtHub: fc.boolean(),
  pause: fc.nat(60),
});
const histories = fc.sample(fc.array(step, { minLength: 35, maxLength: 35 }), { numRuns: 3, unbiased: true });

describe.concurrent('through random ends, kills, freezes and starts', () => {
  test.for(histories.map((_, i) => i))(
    'there is one hub, and only a kill loses anything (%i)',
    { timeout: 240_000 },
    async (i, context) => {
      const { expect } = context;
      const group = setUp(context);
      /** For each living worker, the batches that no flush has confirmed yet. */
      const unconfirmed = new Map();
      const mayBeLost = new Set();
      const departures = [];
      let [workerCount, batchCount] = [0, 0];

      const start = () => unconfirmed.set(group.spawn(`w${workerCount++}`), []);
      const record = async (worker) => {
        unconfirmed.get(worker).push(`${batchCount}`);
        await worker.ask('record', 3, batchCount++);
      };
      const recordInAll = () => Promise.all([...unconfirmed.keys()].map(record));
      const leave = (worker, way) => {
        unconfirmed.delete(worker);
        departures.push(way === 'end' ? worker.end() : worker.ask('destroy').then(worker.end));
      };
      const actions = {
        record: recordInAll,
        start: () => unconfirmed.size < 5 && start(),
        end: (worker) => leave(worker, 'end'),
        destroy: (worker) => leave(worker, 'destroy'),
        stampede: () => [...unconfirmed.keys()].forEach((worker) => leave(worker, 'end')),
        async flush(worker) {
          await Promise.all(departures);
          await worker.ask('ready');
          await worker.ask('flush');
          unconfirmed.set(worker, []);
        },
        async kill(worker) {
          // Otherwise it might take with it what they hand over as they leave.
          await Promise.all(departures);
          await worker.kill();
          const losers = group.hubs().includes(worker.name) ? [...unconfirmed.keys()] : [worker];
          for (const loser of losers) for (const id of unconfirmed.get(loser)) mayBeLost.add(id);
          unconfirmed.delete(worker);
        },
        async freeze(worker, pause) {
          worker.freeze();
          setTimeout(worker.thaw, pause * 10);
          await recordInAll();
        },
      };

      for (const { action, pick, isAtHub, pause } of histories[i]) {
        while (unconfirmed.size < 3) start();
        const workers = [...unconfirmed.keys()];
        const hub = workers.find(({ name }) => name === group.hubs().at(-1));
        await actions[action]((isAtHub && hub) || workers[pick % workers.length], pause);
        await new Promise((resolve) => setTimeout(resolve, pause));
      }
      actions.stampede();
      expect(await Promise.all(departures)).toEqual(departures.map(() => [0, null]));

      expectOrder(expect, group.ledger());
      const arrived = group.samples('batches').flatMap(({ tags, value }) => Array(value).fill(tags.id));
      const lost = Array.from({ length: batchCount }, (_, id) => `${id}`).filter((id) => !arrived.includes(id));
      expect(arrived).toEqual([...new Set(arrived)]);
      expect(lost.filter((id) => !mayBeLost.has(id))).toEqual([]);
      for (const total of [sum(group.totals()), group.timings()]) {
        expect(total).toBeLessThanOrEqual(3 * batchCount);
        expect(total).toBeGreaterThanOrEqual(3 * (batchCount - mayBeLost.size));
      }
      expect([group.hubs().length > 1, mayBeLost.size < batchCount]).toEqual([true, true]);
    },
  );
});
