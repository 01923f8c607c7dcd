import Jolokia from '@jolokia.js/simple';
import { expect, onTestFinished, test, vi } from 'vitest';
import { holder } from '../fixtures.js';
import { OPS, startJolokia, VIEWER, withUsers } from './fixtures.js';

const NAME = 'shop:name=Pool';
const PATIENCE = { timeout: 30_000 };

async function startListening(listener = {}, ...options) {
  const started = await startJolokia(...options);
  const registration = started.server.register(NAME, holder({}));
  const command = (name, fields) => started.post({ type: 'notification', command: name, client: id, ...fields });
  const { id, backend } = (await started.post({ type: 'notification', command: 'register' })).value;
  const handle = (await command('add', { mode: 'pull', mbean: NAME, ...listener })).value;
  const pullRequest = { type: 'exec', mbean: backend.pull.store, operation: 'pull', arguments: [id, handle] };
  return { ...started, registration, command, id, handle, pullRequest, pull: () => started.post(pullRequest) };
}

test("Jolokia's client pulls notifications, as a readonly user", async () => {
  const { server, client } = await startJolokia(withUsers, VIEWER);
  const registration = server.register(NAME, holder({}));
  const batches = [];
  const callback = (batch) => batches.includes(batch) || batches.push(batch);
  const handle = await client.addNotificationListener({
    mbean: NAME,
    mode: 'pull',
    filter: ['pool.', 'jmx.'],
    handback: { mine: 1 },
    callback,
  });
  client.start(20);
  onTestFinished(() => client.stop());
  registration.notify('pool.full', 'No room', { size: 8 });
  registration.notify('other', 'Filtered out');
  registration.notifyChange('size', 'int', 8, 9);

  await vi.waitFor(() => expect(batches).not.toEqual([]), PATIENCE);
  expect(batches[0]).toMatchObject({
    handle: handle.id,
    handback: { mine: 1 },
    dropped: 0,
    notifications: [
      { type: 'pool.full', message: 'No room', userData: { size: 8 }, source: { objectName: NAME }, sequenceNumber: 1 },
      { type: 'jmx.attribute.change', attributeName: 'size', attributeType: 'int', oldValue: 8, newValue: 9 },
    ],
  });
  client.stop();
  expect(await client.removeNotificationListener(handle)).toBe(true);
  expect(await client.unregisterNotificationClient()).toBe(true);
});

test('every command works by GET', async () => {
  const { server, get } = await startJolokia();
  const { id, backend } = (await get('/notification/register')).value;
  const mbean = 'JMImplementation:type=MBeanServerDelegate';
  const handle = (await get(`/notification/add/${id}/pull/${mbean}/JMX.mbean.reg/%7B%7D/back`)).value;
  server.register(NAME, holder({})).unregister();
  expect((await get(`/notification/list/${id}`)).value).toEqual({
    [handle]: { mbean, mode: 'pull', filter: ['JMX.mbean.reg'], config: {}, handback: 'back' },
  });
  const pull = `/exec/${backend.pull.store}/pull(java.lang.String,java.lang.String)/${id}/${handle}`;
  expect((await get(pull)).value.notifications).toMatchObject([{ mBeanName: { objectName: NAME } }]);
  expect((await get(`/notification/remove/${id}/${handle}`)).status).toBe(200);
  expect((await get(pull)).status).toBe(404);
  expect((await get(`/notification/ping/${id}`)).status).toBe(200);
  expect((await get(`/notification/unregister/${id}`)).status).toBe(200);
  expect((await get(`/notification/ping/${id}`)).error).toMatch(/register again/);
});

test('past the limit the oldest are lost, and counted once', async () => {
  const { registration, pull } = await startListening({ mbean: 'shop:*' });
  for (let i = 0; i < 1005; i++) registration.notify('tick', String(i));
  const { dropped, notifications } = (await pull()).value;
  expect([dropped, notifications.length, notifications[0].message]).toEqual([5, 1000, '5']);
  expect((await pull()).value).toMatchObject({ dropped: 0, notifications: [] });
});

test('a stream sends what waited, then what comes, until the client is unregistered', async () => {
  const { registration, url, id, handle, command } = await startListening({ mode: 'sse' });
  registration.notify('tick', 'before');
  const response = await fetch(`${url}/notification/open/${id}/sse`);
  expect(response.headers.get('content-type')).toMatch(/^text\/event-stream/);
  let text = '';
  const ended = response.body.pipeTo(new WritableStream({ write: (chunk) => void (text += Buffer.from(chunk)) }));
  await vi.waitFor(() => expect(text).toContain('before'), PATIENCE);
  registration.notify('tick', 'two\n\ndata: lines');
  await vi.waitFor(() => expect(text).toContain('lines'), PATIENCE);
  await command('unregister');
  await ended;
  expect(Array.from(text.matchAll(/^data: (.*)\n\n/gm), ([, data]) => JSON.parse(data))).toMatchObject([
    { handle, notifications: [{ message: 'before' }] },
    { handle, notifications: [{ message: 'two\n\ndata: lines' }] },
  ]);
});

test("a user cannot take another's notifications", async () => {
  const { url, pullRequest, pull } = await startListening({}, withUsers, OPS);
  expect((await new Jolokia({ url, headers: VIEWER }).request(pullRequest)).status).toBe(400);
  expect((await pull()).status).toBe(200);
});

test('a client that is not heard from for five minutes expires', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const { pull } = await startListening();
  for (const [silence, status] of [
    [299_000, 200],
    [299_000, 200],
    [300_000, 400],
  ]) {
    vi.advanceTimersByTime(silence);
    expect((await pull()).status).toBe(status);
  }
});

test('clients, listeners and handbacks have limits, and a listener needs a bean that sends', async () => {
  const { server, post, command, id } = await startListening();
  server.register('shop:name=Mute', { getMBeanInfo: () => ({ className: 'Mute', attributes: [] }), getAttribute() {} });
  expect((await command('add', { mode: 'pull', mbean: 'shop:name=Mute' })).error).toMatch(/sends no notifications/);
  expect((await command('add', { mode: 'pull', mbean: 'shop:name=None' })).status).toBe(404);
  expect((await command('add', { mode: 'push', mbean: NAME })).error).toMatch(/"pull" or "sse"/);
  expect((await command('add', { mode: 'pull', mbean: NAME, handback: 'x'.repeat(9000) })).error).toMatch(/8192/);
  for (const fields of [{ command: 'register' }, { command: 'add', client: id, mode: 'pull', mbean: NAME }]) {
    const answers = await post(Array(100).fill({ type: 'notification', ...fields }));
    expect(answers.slice(-2)).toMatchObject([{ status: 200 }, { error: expect.stringMatching(/at most 100/) }]);
  }
});
