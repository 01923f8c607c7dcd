import { describe, expect, test } from 'vitest';
import { holder } from '../fixtures.js';
import { eventually, java, serveAndConnect, shareJvm } from '../java-fixture.js';

const jvm = shareJvm();
const NAME = 'shop:type=Pool,name=orders';
const attribute = (name, value) => java.new('javax.management.Attribute', name, value);

async function withPool(extra = {}) {
  const served = await serveAndConnect(jvm);
  const bean = holder(
    { size: ['int', 4], fixed: ['string', 'same'], broken: ['long', () => Promise.reject(new Error('no database'))] },
    extra,
  );
  served.server.register(NAME, bean);
  return { ...served, bean };
}

test('the server tells what it holds', async () => {
  const { client, server } = await withPool();
  const name = java.name('shop:name=orders,type=Pool');
  expect(await client.call('getDefaultDomain')).toBe('DefaultDomain');
  expect(await client.call('getDomains')).toEqual(['JMImplementation', 'java.lang', 'shop']);
  expect(await client.call('getMBeanCount')).toBe(server.getMBeanCount());
  expect(await client.call('isRegistered', name)).toBe(true);
  expect(await client.call('isRegistered', java.name('shop:*'))).toBe(false);
  expect(await client.call('isInstanceOf', name, 'javax.management.NotificationEmitter')).toBe(true);
  expect(await client.call('isInstanceOf', name, 'java.util.List')).toBe(false);
  expect(await client.call('getObjectInstance', name)).toMatchObject({ className: 'Holder' });
  expect([...(await client.call('queryMBeans', java.name('shop:*'), null))]).toMatchObject([
    { className: 'Holder', objectName: NAME },
  ]);
  expect(await jvm.evaluate(java.call(client.connector, 'getConnectionId'))).toMatch(/^rmi:\/\/127\.0\.0\.1 {2}\d+$/);
});

test('MBeanInfo describes attributes, operations and notifications', async () => {
  const { client, server } = await serveAndConnect(jvm);
  const info = {
    className: 'Pool',
    description: 'Connections',
    attributes: [
      { name: 'sent', type: 'long', description: 'Sent so far', unit: 'bytes', monotonic: true },
      { name: 'secret', type: 'string[]', readable: false, writable: true },
    ],
    operations: [
      {
        name: 'drain',
        description: 'Closes some',
        parameters: [{ name: 'keep', type: 'int', description: 'How many stay' }],
        returns: 'void',
        impact: 'write',
      },
    ],
    notifications: [{ types: ['jmx.attribute.change'], description: 'A write' }],
  };
  server.register(NAME, { getMBeanInfo: () => info, getAttribute() {}, invoke: () => 'ignored' });
  expect(await client.info(NAME)).toMatchObject({
    className: 'Pool',
    description: 'Connections',
    constructors: [],
    attributes: [
      {
        name: 'sent',
        type: 'long',
        description: 'Sent so far',
        readable: true,
        writable: false,
        descriptor: { units: 'bytes', metricType: 'counter' },
      },
      { name: 'secret', type: '[Ljava.lang.String;', readable: false, writable: true },
    ],
    operations: [
      {
        name: 'drain',
        description: 'Closes some',
        returnType: 'void',
        impact: 1,
        signature: [{ name: 'keep', type: 'int', description: 'How many stay' }],
      },
    ],
    notifications: [
      {
        name: 'javax.management.AttributeChangeNotification',
        notifTypes: ['jmx.attribute.change'],
        description: 'A write',
      },
    ],
  });
  expect(await client.invoke(NAME, 'drain', [java.int(1)])).toBeNull();
});

test('bulk reads and writes leave out the entries that fail', async () => {
  const { client, bean } = await withPool();
  expect(await client.getAll(NAME, ['size', 'nothing', 'broken', 'fixed'])).toEqual({ size: 4, fixed: 'same' });
  const list = java.new(
    'javax.management.AttributeList',
    java.list([attribute('fixed', 'other'), attribute('size', java.int(9)), attribute('broken', 'text')]),
  );
  expect(await client.call('setAttributes', java.name(NAME), list)).toMatchObject([{ name: 'size', value: 9 }]);
  expect(bean.values).toMatchObject({ size: 9, fixed: 'same' });
});

test('a slow operation holds up no other call', async () => {
  let finish;
  const { client } = await withPool({ invoke: () => new Promise((resolve) => (finish = resolve)) });
  const slow = client.invoke(NAME, 'echo', ['a'], ['java.lang.String']);
  await eventually(() => expect(finish).toBeDefined());
  expect(await client.get(NAME, 'size')).toBe(4);
  finish('done');
  expect(await slow).toBe('done');
});

test('the registry lists its one name, and cannot be changed', async () => {
  const { jmx } = await serveAndConnect(jvm);
  const registry = java.static('java.rmi.registry.LocateRegistry.getRegistry', '127.0.0.1', java.int(jmx.port));
  const call = (...args) => jvm.evaluate(java.call(registry, ...args));
  expect(await call('list')).toEqual(['jmxrmi']);
  await expect(call('lookup', 'other')).rejects.toMatchObject({ javaClass: 'java.rmi.NotBoundException' });
  expect(await jvm.evaluate(java.call(java.call(registry, 'lookup', 'jmxrmi'), 'getVersion'))).toMatch(/^1\.0 /);
  await expect(call('unbind', 'jmxrmi')).rejects.toMatchObject({ javaClass: 'java.rmi.AccessException' });
});

describe('exceptions', () => {
  const threading = java.name('java.lang:type=Threading');
  const missing = java.name('java.lang:type=Nothing');
  const delegate = java.name('JMImplementation:type=MBeanServerDelegate');
  const listener = jvm.listener(() => {});

  // The same mistakes are made against a JVM's own beans, over its own connector.
  test.each([
    ['getAttribute', missing, 'Name'],
    ['getAttributes', missing, java.strings(['Name'])],
    ['getMBeanInfo', missing],
    ['getObjectInstance', missing],
    ['isInstanceOf', missing, 'a.B'],
    ['getAttribute', java.name('java.lang:*'), 'Name'],
    ['getAttribute', threading, 'Nothing'],
    ['getAttribute', null, 'Name'],
    ['getAttribute', threading, null],
    ['setAttribute', threading, attribute('ThreadCount', java.int(1))],
    ['setAttribute', java.name('java.lang:type=ClassLoading'), attribute('Verbose', 'text')],
    ['setAttributes', missing, java.new('javax.management.AttributeList')],
    ['invoke', missing, 'gc', null, null],
    ['invoke', threading, 'nothing', null, null],
    ['invoke', threading, 'getThreadInfo', java.objects(['a']), java.strings(['java.lang.String'])],
    ['addNotificationListener', missing, listener, null, null],
    ['addNotificationListener', threading, listener, null, null],
    ['removeNotificationListener', delegate, listener],
  ])('case %#: %s fails as in a JVM', async (method, ...args) => {
    const { client } = await serveAndConnect(jvm);
    const failure = (connection) =>
      jvm.evaluate(java.call(connection, method, ...args)).then(
        () => 'none',
        (error) => error.javaClass,
      );
    const expected = await failure(java.static('Helpers.ownServer'));
    expect(expected).toMatch(/^javax?\.(management|lang\.Illegal)/);
    expect(await failure(client.connection)).toBe(expected);
  });

  test('what a bean throws reaches the client with its message', async () => {
    const { client } = await withPool({
      invoke: () => Promise.reject(new Error('pool is busy')),
      setAttribute() {
        throw 'too small';
      },
    });
    const wrapping = (name, message) => ({ javaClass: `javax.management.${name}`, message, cause: { message } });
    await expect(client.get(NAME, 'broken')).rejects.toMatchObject(wrapping('RuntimeMBeanException', 'no database'));
    await expect(client.set(NAME, 'size', java.int(0))).rejects.toMatchObject(
      wrapping('RuntimeMBeanException', 'too small'),
    );
    await expect(client.invoke(NAME, 'echo', [java.int(1)])).rejects.toMatchObject(
      wrapping('MBeanException', 'pool is busy'),
    );
  });

  const [name, none] = [java.name(NAME), java.objects([])];
  test.each([
    ['unregisterMBean', name],
    ['createMBean', 'a.B', name],
    ['createMBean', 'a.B', name, name],
    ['createMBean', 'a.B', name, none, java.strings([])],
    ['createMBean', 'a.B', name, name, none, java.strings([])],
    ['addNotificationListener', name, name, null, null],
    ['removeNotificationListener', name, name],
    ['removeNotificationListener', name, name, null, null],
  ])('case %#: %s is denied to everyone', async (method, ...args) => {
    const { client } = await withPool();
    await expect(client.call(method, ...args)).rejects.toMatchObject({ javaClass: 'java.lang.SecurityException' });
    expect(await client.get(NAME, 'size')).toBe(4);
  });

  test('a call past the size limit is refused with the reason, and the client goes on', async () => {
    const { client } = await withPool();
    await expect(client.set(NAME, 'size', 'x'.repeat(1_100_000))).rejects.toThrow(/over 1048576 bytes/);
    await eventually(async () => expect(await client.get(NAME, 'size')).toBe(4));
  });
});
