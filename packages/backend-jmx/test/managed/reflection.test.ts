import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { connectJmx } from '../../../../test/support/jmx-client.ts';
import { JmxBackend, MBeanExporter, ReflectionBean } from '../../src/index.js';
import { parsePath } from '../../src/managed/ready/property-path.js';
import { useJavaClient } from './fixtures.js';

const withUsers = (builder) => builder.addUser('ops', 'a', 'readwrite').addUser('viewer', 'b', 'readonly');
const { jvm, jmx, client, createExporter } = useJavaClient(withUsers, { user: 'ops', password: 'a' });
const NAME = 'vibe:type=Reflection';
const call = (operation, ...args) => client.invoke(NAME, operation, args);

class Pool {
  options = { max: 8, label: 'main', open: true, since: new Date(0), bytes: 1n, 'a.b': 1 };
  routes = new Map([['/orders', { hits: 2 }]]);

  get idle() {
    return 3;
  }

  async drain(keep = 0, reason = 'none') {
    return `${this.options.label} kept ${keep}: ${reason}`;
  }
}

let pool, items;
beforeEach(() => {
  pool = new Pool();
  items = ['first'];
  const foreign = runInNewContext('({ sloppy: function () {} })');
  createExporter().register(new ReflectionBean({ pool, items, foreign }));
});

test('lists, gets and invokes', async () => {
  expect(await call('list')).toEqual(['pool', 'items', 'foreign']);
  expect(await call('list', 'pool')).toEqual(['options', 'routes', 'idle', 'drain()']);
  expect(await call('get', 'pool.options.max')).toBe(8);
  expect(await call('get', 'pool.options["a.b"]')).toBe(1);
  expect(await call('get', 'pool.idle')).toBe(3);
  expect(await call('get', "pool.routes['/orders']")).toEqual({ hits: 2 });
  expect(await call('get', 'items[0]')).toBe('first');
  expect(await call('invoke', 'pool.drain')).toBe('main kept 0: none');
  expect(await call('invoke', 'pool.drain', '[2, "night"]')).toBe('main kept 2: night');
});

test('sets a value as the kind that it replaces', async () => {
  const sent = { max: '16', label: '16', open: 'false', since: '2030-01-31T12:00:00Z', bytes: '9007199254740993' };
  for (const [key, text] of Object.entries(sent)) await call('set', `pool.options.${key}`, text);
  await call('set', 'items[0]', 'second');
  await call('set', 'pool.routes["/orders"]', '{"hits":0}');
  expect(pool.options).toMatchObject({
    max: 16,
    label: '16',
    open: false,
    since: new Date(sent.since),
    bytes: 9007199254740993n,
  });
  expect([items, pool.routes.get('/orders')]).toEqual([['second'], { hits: 0 }]);
});

test.each([
  ['get', ['pool.__proto__'], /may not go through __proto__/],
  ['set', ['pool["__proto__"].polluted', '1'], /may not go through __proto__/],
  ['invoke', ['pool.constructor.constructor', '["return 1"]'], /may not go through constructor/],
  ['get', ['foreign.sloppy.prototype'], /may not go through prototype/],
  ['get', ['foreign.sloppy.caller'], /holds no "caller"/],
  ['invoke', ['foreign.sloppy.call'], /holds no "call"/],
  ['invoke', ['foreign.__lookupGetter__', '["__proto__"]'], /holds no "__lookupGetter__"/],
  ['invoke', ['pool.__defineGetter__', '["x"]'], /holds no/],
  ['invoke', ['pool.drain.call'], /holds no "call"/],
  ['get', ['items.push.name'], /holds no "name"/],
  ['invoke', ['pool.options.label.repeat', '[9]'], /holds no "repeat"/],
  ['invoke', ['pool.drain', '[{"__proto__":{}}]'], /may not have the key __proto__/],
  ['get', ['process.env'], /no object "process". There is pool, items/],
  ['get', ['toString'], /no object "toString"/],
  ['get', ['pool..options'], /is no path from/],
  ['get', ['pool.drain'], /is a method/],
  ['set', ['pool', '{}'], /cannot be written/],
  ['set', ['pool.idle', '1'], /cannot be written/],
  ['set', ['pool.drain', '1'], /a method or an instance/],
  ['set', ['pool.drain', null], /a method or an instance/],
  ['set', ['pool.routes', '{}'], /a method or an instance/],
  ['set', ['pool.options.mxa', '1'], /"pool.options" holds no "mxa"/],
  ['set', ['pool.options.max', '"many"'], /cannot replace a value of type number/],
  ['invoke', ['pool.options'], /is no method/],
  ['invoke', ['pool.drain', '2'], /a JSON array/],
])('%s %j is refused, and changes nothing', async (operation, args, message) => {
  await expect(call(operation, ...args)).rejects.toThrow(message);
  expect(pool).toStrictEqual(new Pool());
});

test('any keys can be written as a path', () => {
  const key = fc.string().filter((text) => !/"|^(__proto__|prototype|constructor)$/.test(text));
  fc.assert(
    fc.property(fc.array(key, { maxLength: 5 }), (keys) => {
      expect(parsePath(`root${keys.map((text) => `["${text}"]`).join('')}`)).toEqual(['root', ...keys]);
    }),
  );
});

test("needs a readwrite login or allowAnonymous('readwrite')", async () => {
  const denied = { javaClass: 'java.lang.SecurityException' };
  const viewer = await connectJmx(jvm, jmx.url, { user: 'viewer', password: 'b' });
  await expect(viewer.get(NAME, 'objects')).rejects.toMatchObject(denied);

  async function getThrough(builder) {
    const backend = builder.withPort(0).build();
    onTestFinished(() => backend.close());
    await backend.start();
    new MBeanExporter(backend.server).register(new ReflectionBean({ items }));
    return (await connectJmx(jvm, backend.url)).invoke(NAME, 'get', ['items[0]']);
  }
  await expect(getThrough(JmxBackend.builder())).rejects.toMatchObject(denied);
  expect(await getThrough(JmxBackend.builder().allowAnonymous('readwrite'))).toBe('first');
});
