import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ObjectName } from '../../src/index.js';
import { HistoryStore } from '../../src/jolokia/history/store.js';
import { holder } from '../fixtures.js';
import { OPS, send, startJolokia, VIEWER, withUsers } from './fixtures.js';

const CONFIG = 'jolokia:type=Config';
const NAME = 'shop:type=Orders,name=a';

async function start(...setUp) {
  const jolokia = await startJolokia(...setUp);
  let total = 0;
  jolokia.server.register(NAME, holder({ total: ['int', () => ++total], pool: ['object', { used: 7 }] }));
  const configure = (operation, ...args) => jolokia.post({ type: 'exec', mbean: CONFIG, operation, arguments: args });
  const read = (fields) => jolokia.post({ type: 'read', mbean: NAME, attribute: 'total', ...fields });
  return { ...jolokia, configure, read };
}

const valuesOf = (history) => history?.map(({ value }) => value);

test('a read has the values from before it, the newest first, until the history is switched off', async () => {
  const { configure, read, get } = await start();
  expect(await read()).not.toHaveProperty('history');
  await get(`/exec/${CONFIG}/setHistoryEntriesForAttribute/shop:name=a,type=Orders/total/[null]/[null]/2`);
  const first = await read();
  expect(first.history).toEqual([]);
  expect((await read()).history).toEqual([{ value: 2, timestamp: first.timestamp }]);
  await read();
  expect(valuesOf((await get(`/read/${NAME}/total`)).history)).toEqual([4, 3]);
  await configure('setHistoryEntriesForAttribute', NAME, 'total', null, null, 0);
  expect(await read()).not.toHaveProperty('history');
  expect((await get(`/read/${CONFIG}`)).value).toEqual({ HistorySize: 0, HistoryMaxEntries: 10 });
});

test('the history of a path, of several attributes and of a pattern has the shape of the value', async () => {
  const { configure, read } = await start();
  await configure('setHistoryEntriesForAttribute', 'shop:*', 'total', null, null, 1);
  await configure('setHistoryEntriesForAttribute', NAME, 'pool', 'used', null, 1);
  await read({ attribute: 'pool', path: 'used' });
  expect(valuesOf((await read({ attribute: 'pool', path: 'used' })).history)).toEqual([7]);
  expect((await read({ attribute: null })).history).toEqual({ total: [] });
  expect((await read({ mbean: 'shop:*' })).history).toEqual({
    'shop:name=a,type=Orders': { total: [{ value: 1, timestamp: expect.any(Number) }] },
  });
});

test('writes and operations have histories, up to an age', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const { configure, post, get } = await start();
  await configure('setHistoryLimitForOperation', NAME, 'echo', null, 0, 60);
  await configure('setHistoryLimitForAttribute', NAME, 'total', null, null, 5, 0);
  for (const value of [1, 2]) {
    await post({ type: 'write', mbean: NAME, attribute: 'total', value });
    await get(`/exec/${NAME}/echo(int)/${value}`);
    vi.advanceTimersByTime(40_000);
  }
  expect(valuesOf((await get(`/exec/${NAME}/echo(int)/3`)).history)).toEqual([2]);
  expect(valuesOf((await get(`/read/${NAME}/total`)).history)).toEqual([2, 1]);
  await configure('resetHistoryEntries');
  expect(await get(`/read/${NAME}/total`)).not.toHaveProperty('history');
});

test('a readonly user has a history of its own, and may change nothing else', async () => {
  const { url, read, get } = await start(withUsers, VIEWER);
  await get(`/exec/jmx4perl:type=Config/setHistoryEntriesForAttribute/${NAME}/total/[null]/[null]/5`);
  await read();
  expect(JSON.parse((await send(`${url}/read/${NAME}/total`, { headers: OPS })).text)).not.toHaveProperty('history');
  expect(valuesOf((await read()).history)).toEqual([1]);
  expect((await get(`/exec/${NAME}/echo(int)/1`)).status).toBe(403);
});

test('the bean is found by its domain, and refuses what is past its limits', async () => {
  const { configure, get, post } = await start();
  expect((await get('/search/jolokia:*')).value).toEqual([CONFIG]);
  expect((await get('/list/jolokia/type=Config/op')).value).toHaveProperty('resetHistoryEntries');
  expect((await get(`/write/${CONFIG}/HistoryMaxEntries/1001`)).error).toMatch(/1 to 1000/);
  expect((await configure('setHistoryEntriesForOperation', NAME, 'echo', null, -1)).error).toMatch(/negative/);
  const operation = 'setHistoryEntriesForOperation';
  const answers = await post(
    Array.from({ length: 1001 }, (_, i) => ({
      type: 'exec',
      mbean: CONFIG,
      operation,
      arguments: [NAME, `o${i}`, null, 1],
    })),
  );
  expect(answers.flatMap(({ error }) => error ?? [])).toEqual([expect.stringMatching(/at most 1000/)]);
});

test('a history stays within its size, and keeps the latest value that fits', () => {
  const name = ObjectName.parse(NAME);
  const reads = fc.array(fc.tuple(fc.constantFrom('a', 'b', 'c'), fc.nat(1_200_000)), { maxLength: 12 });
  fc.assert(
    fc.property(reads, (reads) => {
      const store = new HistoryStore();
      store.configure({ kind: 'attribute', name, member: null, path: '' }, { entries: 10, seconds: 0 });
      for (const [member, length] of reads) {
        const subject = { kind: 'attribute', name, member, path: '' };
        store.record(subject, 'x'.repeat(length), 0);
        expect(store.size).toBeLessThanOrEqual(2 ** 20);
        if (length < 1_000_000) expect(store.record(subject, 0, 0)[0].value.length).toBe(length);
      }
    }),
    { numRuns: 20 },
  );
});
