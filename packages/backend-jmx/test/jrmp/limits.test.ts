import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MBeanServer, ObjectName } from '../../src/index.js';
import { TRANSPORT_LIMITS } from '../../src/jrmp/limits.js';
import { RmiConnector } from '../../src/remote/connector.js';
import { LOGIN_LIMITS } from '../../src/remote/logins.js';
import { Inbox } from '../../src/remote/inbox.js';
import { javaName } from '../../src/remote/to-java.js';
import { arrayOf, OBJECT } from '../../src/serialization/define.js';
import { Output } from '../../src/serialization/output.js';
import { AccessControl } from '../../src/server/access.js';
import { holder } from '../fixtures.js';
import { eventually } from '../java-fixture.js';
import { call, dial, exceptionOf, logIn, lookUp, NEW_CLIENT } from '../raw-client.js';

const NAME = javaName(ObjectName.parse('a:name=b'));
const poll = (timeoutMs) => new Output().i64(-1).i32(10).i64(timeoutMs).toBuffer();

async function start({ beforeLogin = {}, afterLogin = {}, logins = {}, ...rest } = {}) {
  const server = new MBeanServer();
  const reads = vi.fn(() => 'x'.repeat(20_000_000));
  const bean = server.register('a:name=b', holder({ huge: ['string', reads] }));
  const transport = {
    ...TRANSPORT_LIMITS,
    ...rest,
    beforeLogin: { ...TRANSPORT_LIMITS.beforeLogin, ...beforeLogin },
    afterLogin: { ...TRANSPORT_LIMITS.afterLogin, ...afterLogin },
  };
  const limits = { transport, logins: { ...LOGIN_LIMITS, ...logins } };
  const connector = new RmiConnector(server, new AccessControl(server, []), { host: '127.0.0.1', port: 0 }, limits);
  onTestFinished(() => connector.close());
  await connector.start();
  return { port: connector.port, bean, reads };
}

test('a call is held to 8 KiB and a depth of 8 before login, but not after', async () => {
  const { port } = await start();
  const nested = (depth) => (depth === 0 ? null : arrayOf(OBJECT, [nested(depth - 1)]));
  for (const [argument, reason] of [
    ['x'.repeat(9000), 'over 8192 bytes'],
    [nested(9), 'deeper than 8'],
  ]) {
    const stranger = await dial(port);
    expect(exceptionOf(await stranger.exchange(call(await lookUp(stranger), NEW_CLIENT, [argument])))).toContain(
      reason,
    );
    await stranger.closed;
    const client = await logIn(port);
    expect(exceptionOf(await client.call('getAttribute', NAME, argument, null))).not.toContain(reason);
    expect(await client.call('getDefaultDomain', null)).toBe('DefaultDomain');
  }
});

test.each([
  ['HTTP', 'G', ''],
  ['a wrong second byte', 'JX', ''],
  ['the multiplex protocol', 'JRMI\0\x02M', 'O'],
])('%s is turned away at once', async (_, greeting, answer) => {
  const { port } = await start({ beforeLogin: { idleMs: 600_000 } });
  const socket = connect(port, '127.0.0.1');
  socket.write(greeting);
  expect((await socket.toArray()).join('')).toBe(answer);
});

test('the oldest stranger makes way for a newcomer, and a login keeps its socket', async () => {
  const { port } = await start({ beforeLogin: { sockets: 3 } });
  const client = await logIn(port);
  await client.call('getDefaultDomain', null);
  const strangers = [];
  for (let i = 0; i < 5; i++) strangers.push(await dial(port));
  await Promise.all([strangers[0].closed, strangers[1].closed]);
  expect(await lookUp(strangers[2])).toHaveLength(44);
  expect(await (await logIn(port)).call('getDefaultDomain', null)).toBe('DefaultDomain');
  expect(await client.call('getDefaultDomain', null)).toBe('DefaultDomain');
});

test('sockets and logins past their number are refused, with the reason', async () => {
  const { port } = await start({ afterLogin: { sockets: 1 }, logins: { logins: 2 } });
  const [first, second] = [await logIn(port), await logIn(port)];
  await expect(logIn(port)).rejects.toThrow('2 clients, which is its limit');
  await first.call('getDefaultDomain', null);
  expect(exceptionOf(await second.call('getDefaultDomain', null))).toContain('1 sockets open, which is its limit');
  await first.call('close');
  await logIn(port);
});

test('a silent socket is closed, and trickling bytes does not save one', async () => {
  const { port } = await start({ beforeLogin: { idleMs: 500 } });
  const silent = once(connect(port, '127.0.0.1'), 'close');
  const { socket, closed } = await dial(port);
  const bytes = call('0'.repeat(44), '44154dc9d4e63bdf', ['x'.repeat(8000)], 2);
  let sent = 0;
  const trickle = setInterval(() => socket.write(bytes.subarray(sent, ++sent)), 20);
  await Promise.all([silent, closed]);
  clearInterval(trickle);
  expect(sent).toBeLessThan(bytes.length);
});

test('a poll outlasts the idle time of its socket and its login', async () => {
  const { port } = await start({ afterLogin: { idleMs: 1000 }, logins: { idleMs: 1000 }, stalledMs: 1000 });
  const client = await logIn(port);
  expect((await client.call('fetchNotifications', poll(2000))).type.name).toMatch(/NotificationResult$/);
  await client.closed;
});

test('a poll ends with its socket, or with null when its login is closed', async () => {
  const { port } = await start();
  const fetch = vi.spyOn(Inbox.prototype, 'fetch');
  onTestFinished(() => fetch.mockRestore());
  const [vanishing, staying] = [await logIn(port), await logIn(port)];
  vanishing.socket.write(vanishing.encode('fetchNotifications', poll(60_000)));
  const answer = staying.call('fetchNotifications', poll(60_000));
  await eventually(() => expect(fetch).toHaveBeenCalledTimes(2));
  vanishing.socket.resetAndDestroy();
  await eventually(() => expect(fetch).toHaveResolvedTimes(1));
  await (await dial(port)).exchange(staying.encode('close'), true);
  expect(await answer).toBeNull();
});

test('a client that does not read gets one answer made for it, and is then dropped', async () => {
  const { port, reads } = await start({ stalledMs: 300 });
  const client = await logIn(port);
  client.socket.pause();
  const ask = () => client.socket.write(client.encode('getAttribute', NAME, 'huge', null));
  const asking = setInterval(ask, 10);
  await client.closed;
  clearInterval(asking);
  expect(reads).toHaveBeenCalledTimes(1);
});

test('a client that sends on while its call is pending is dropped at the size limit', async () => {
  const { port } = await start();
  const client = await logIn(port);
  client.socket.write(
    Buffer.concat([client.encode('fetchNotifications', poll(60_000)), Buffer.alloc(1_200_000, 0x52)]),
  );
  await expect(client.answer()).rejects.toThrow('closed');
});

test('an answer past its limit becomes an exception', async () => {
  const { port } = await start({ answerBytes: 1000 });
  expect(exceptionOf(await (await logIn(port)).call('getAttribute', NAME, 'huge', null))).toContain('over 1000 bytes');
});

test('a login has at most 1,000 listeners', async () => {
  const { port } = await start();
  const client = await logIn(port);
  const add = (count) =>
    client.call(
      'addNotificationListeners',
      arrayOf(OBJECT, Array(count).fill(NAME)),
      arrayOf(OBJECT, Array(count).fill(null)),
      null,
    );
  expect((await add(1000)).items).toHaveLength(1000);
  expect(exceptionOf(await add(1))).toContain('too many listeners');
});
