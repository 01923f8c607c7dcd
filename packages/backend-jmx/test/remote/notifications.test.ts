import { expect, onTestFinished, test, vi } from 'vitest';
import { MBeanServer } from '../../src/index.js';
import { RmiConnector } from '../../src/remote/connector.js';
import { Inbox } from '../../src/remote/inbox.js';
import { NotificationHub } from '../../src/remote/notification-hub.js';
import { AccessControl } from '../../src/server/access.js';
import { holder } from '../fixtures.js';
import { connectJmx, eventually, java, serveAndConnect, shareJvm } from '../java-fixture.js';

const jvm = shareJvm();
const NAME = 'shop:name=orders';
const DELEGATE = 'JMImplementation:type=MBeanServerDelegate';
const messages = ({ received }) => received.map(({ message }) => message);

async function withBean() {
  const served = await serveAndConnect(jvm);
  return { ...served, bean: served.server.register(NAME, holder({})) };
}

async function filterOf(className, ...calls) {
  const filter = await jvm.keep(java.new(`javax.management.${className}`));
  for (const call of calls) await jvm.evaluate(java.call(filter, ...call));
  return filter;
}

/** The counts of lost notifications that the client was told. */
async function watchLosses(client) {
  const losses = [];
  const listener = jvm.listener(({ type, userData }) => type.endsWith('notifs.lost') && losses.push(userData));
  await jvm.evaluate(java.call(client.connector, 'addConnectionNotificationListener', listener, null, null));
  return losses;
}

test('a listener gets what is sent after it was added and before it was removed', async () => {
  const { client, bean } = await withBean();
  bean.notify('order', 'before');
  const [first, second] = [await client.listen(NAME), await client.listen(NAME)];
  bean.notify('order.placed', 'during', { id: 7 });
  await eventually(() => expect(first.received).toHaveLength(1));
  await first.stop();
  bean.notify('order', 'after');
  await eventually(() => expect(messages(second)).toEqual(['during', 'after']));
  expect(first.received).toEqual([
    {
      class: 'javax.management.Notification',
      source: NAME,
      type: 'order.placed',
      message: 'during',
      sequenceNumber: 2,
      timeStamp: expect.any(Number),
      userData: { id: 7 },
    },
  ]);
});

test('filters select by type and by attribute', async () => {
  const { client, bean } = await withBean();
  const byType = await client.listen(NAME, {
    filter: await filterOf('NotificationFilterSupport', ['enableType', 'order.']),
  });
  const byAttribute = await client.listen(NAME, {
    filter: await filterOf('AttributeChangeNotificationFilter', ['enableAttribute', 'size']),
  });
  bean.notify('refund', 'other');
  bean.notifyChange('limit', 'int', 1, 2);
  bean.notifyChange('size', 'long', 3, 4);
  bean.notify('order.placed', 'wanted');
  await eventually(() => expect(messages(byType)).toEqual(['wanted']));
  expect(byAttribute.received).toMatchObject([
    { attributeName: 'size', attributeType: 'long', oldValue: 3, newValue: 4 },
  ]);
});

test('the delegate tells of beans that come and go, filtered by name', async () => {
  const { client, server } = await serveAndConnect(jvm);
  const className = 'relation.MBeanServerNotificationFilter';
  const only = await client.listen(DELEGATE, {
    filter: await filterOf(className, ['enableObjectName', java.name('a:n=1')]),
  });
  const allBut = await client.listen(DELEGATE, {
    filter: await filterOf(className, ['enableAllObjectNames'], ['disableObjectName', java.name('a:n=1')]),
  });
  server.register('a:n=1', holder({})).unregister();
  server.register('a:n=2', holder({}));
  await eventually(() => expect(allBut.received).toMatchObject([{ type: 'JMX.mbean.registered', mbeanName: 'a:n=2' }]));
  expect(only.received.map(({ type }) => type)).toEqual(['JMX.mbean.registered', 'JMX.mbean.unregistered']);
});

test("a filter of the client's own is refused", async () => {
  const { client } = await withBean();
  await expect(client.listen(NAME, { filter: java.new('Helpers$OwnFilter') })).rejects.toMatchObject({
    javaClass: 'java.lang.UnsupportedOperationException',
  });
});

test("a bean's last words arrive, and its listeners do not pass to its successor", async () => {
  const { client, server, bean } = await withBean();
  const old = await client.listen(NAME);
  bean.notify('order', 'last');
  bean.unregister();
  const successor = server.register(NAME, holder({}));
  await eventually(() => expect(messages(old)).toEqual(['last']));
  const fresh = await client.listen(NAME);
  successor.notify('order', 'first');
  await eventually(() => expect(messages(fresh)).toEqual(['first']));
  expect(messages(old)).toEqual(['last']);
});

test('a listener added right after a bean was replaced is not dropped with the old bean', async () => {
  const { client, server } = await serveAndConnect(jvm);
  // Keeps the client fetching throughout.
  await client.listen(DELEGATE);
  for (let round = 0; round < 10; round++) {
    const bean = server.register(NAME, holder({}));
    const heard = await client.listen(NAME);
    bean.notify('order', 'heard');
    await eventually(() => expect(messages(heard)).toEqual(['heard']));
    bean.unregister();
    // More news ahead of the client, so that it is slow to learn of the last removal.
    for (let i = 0; i < 200; i++) server.register(NAME, holder({})).unregister();
  }
});

test('what a burst pushes out of the buffer is counted to the client that lost it, and to no other', async () => {
  const { client, jmx, server, bean } = await withBean();
  const quiet = server.register('shop:name=quiet', holder({}));
  const bystander = await connectJmx(jvm, jmx.url);
  onTestFinished(() => bystander.close());
  const fetch = vi.spyOn(Inbox.prototype, 'fetch');
  onTestFinished(() => fetch.mockRestore());
  const [losses, otherLosses] = [await watchLosses(client), await watchLosses(bystander)];
  const [heard, otherHeard] = [await client.listen(NAME), await bystander.listen('shop:name=quiet')];
  await eventually(() => expect(fetch.mock.calls.filter(([, , timeout]) => timeout > 0)).toHaveLength(2));

  for (let i = 0; i < 2500; i++) bean.notify('order', String(i));
  quiet.notify('order', 'quiet');
  await eventually(() => expect(messages(heard).at(-1)).toBe('2499'));
  await eventually(() => expect(messages(otherHeard)).toEqual(['quiet']));
  expect([heard.received.length, losses, otherLosses]).toEqual([999, [1501], []]);
});

test('an idle login expires, and its client logs in again by itself', async () => {
  const server = new MBeanServer();
  server.register(NAME, holder({ size: ['int', 1] }));
  const limits = { logins: { logins: 5, idleMs: 1000 } };
  const connector = new RmiConnector(server, new AccessControl(server, []), { host: '127.0.0.1', port: 0 }, limits);
  onTestFinished(() => connector.close());
  await connector.start();
  const client = await eventually(() => connectJmx(jvm, connector.url));
  const connectionId = () => jvm.evaluate(java.call(client.connector, 'getConnectionId'));
  const before = await connectionId();
  const close = vi.spyOn(Inbox.prototype, 'close');
  onTestFinished(() => close.mockRestore());
  await eventually(() => expect(close).toHaveBeenCalledWith({ expired: true }));
  expect(await client.get(NAME, 'size')).toBe(1);
  expect(await connectionId()).not.toBe(before);
});

test('what is sent between an expired login and the next one is kept for it', async () => {
  const server = new MBeanServer();
  const bean = server.register(NAME, holder({}));
  const hub = new NotificationHub(server);
  const wanted = [{ name: bean.name, accepts: () => true }];
  const expired = new Inbox(hub);
  expired.add(wanted);
  expired.close({ expired: true });
  bean.notify('order', 'meanwhile');
  const next = new Inbox(hub);
  const [id] = next.add(wanted);
  for (const from of [0, 99]) {
    expect(await next.fetch(from, 10, 0, new AbortController().signal)).toMatchObject({
      next: 1,
      notifications: [{ id, notification: { message: 'meanwhile' } }],
    });
  }
});
