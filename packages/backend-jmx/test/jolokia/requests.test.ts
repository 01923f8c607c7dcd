import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { MBeanExporter, ObjectName, ReflectionBean } from '../../src/index.js';
import { holder } from '../fixtures.js';
import { send, startJolokia, VIEWER, withUsers } from './fixtures.js';

const POOL = 'shop:type=Pool,name=main';
const CANONICAL = 'shop:name=main,type=Pool';

async function startShop(...options) {
  const started = await startJolokia(...options);
  const pool = {
    size: 4,
    label: 'main',
    limits: { max: 8, 'a/b': { deep: [10, 20] }, open: true },
    drain: async (keep, reason) => `${keep + 1} ${reason}`,
    fail: () => Promise.reject(new Error('still busy')),
  };
  new MBeanExporter(started.server).register(pool, {
    objectName: POOL,
    description: 'A pool',
    attributes: {
      size: { type: 'int', writable: true, description: 'Its size' },
      label: {},
      limits: { writable: true },
    },
    operations: {
      drain: {
        parameters: [
          { name: 'keep', type: 'int' },
          { name: 'reason', type: 'string' },
        ],
        returns: 'string',
      },
      fail: { returns: 'void' },
    },
  });
  started.server.register('shop:type=Queue', holder({ size: ['int', 9], since: ['date', new Date(5)] }));
  return { ...started, pool };
}

describe.each(['get', 'post'])("Jolokia's client, by %s", (method) => {
  test('reads an attribute, all of them, a pattern and a path', async () => {
    const { client, pool } = await startShop();
    const read = async (request) => (await client.request({ type: 'read', ...request }, { method })).value;
    expect(await read({ mbean: POOL, attribute: 'size' })).toBe(4);
    expect(await read({ mbean: POOL })).toEqual({ size: 4, label: 'main', limits: pool.limits });
    expect(await read({ mbean: POOL, attribute: 'limits', path: 'a!/b/deep/1' })).toBe(20);
    expect(await read({ mbean: 'shop:type=Queue', attribute: 'since', path: 'time' })).toBe(5);
    expect(await read({ mbean: 'shop:*', attribute: 'size' })).toEqual({
      [CANONICAL]: { size: 4 },
      'shop:type=Queue': { size: 9 },
    });
    expect(await read({ mbean: 'shop:*', attribute: 'label' })).toEqual({ [CANONICAL]: { label: 'main' } });
    expect(await read({ mbean: 'shop:*', path: '*/*/max' })).toEqual({ [CANONICAL]: { limits: 8 } });
    expect(await read({ mbean: 'java.lang:type=Memory', attribute: 'HeapMemoryUsage', path: 'used' })).toBeGreaterThan(
      1e6,
    );
  });

  test('writes, and gets the value from before', async () => {
    const { client, pool } = await startShop();
    expect(await client.setAttribute(POOL, 'size', 6, { method })).toBe(4);
    expect(await client.setAttribute(POOL, 'limits', 30, 'a!/b/deep/0', { method })).toBe(10);
    expect(await client.setAttribute(POOL, 'limits', false, 'open', { method })).toBe(true);
    expect(pool).toMatchObject({ size: 6, limits: { max: 8, 'a/b': { deep: [30, 20] }, open: false } });
  });

  test('invokes, with or without a signature', async () => {
    const { client } = await startShop();
    const exec = async (operation, ...args) =>
      (await client.request({ type: 'exec', mbean: POOL, operation, arguments: args }, { method })).value;
    expect(await exec('drain', 1, 'a/b! c')).toBe('2 a/b! c');
    expect(await exec('drain(int, java.lang.String)', 1, '')).toBe('2 ');
    expect(await exec('drain', 1, null)).toBe('2 null');
  });

  test('searches, lists, and asks for the version', async () => {
    const { client } = await startShop();
    expect(await client.search('shop:*', { method })).toEqual([CANONICAL, 'shop:type=Queue']);
    expect(await client.search('none:*', { method })).toEqual([]);
    expect(await client.version({ method })).toMatchObject({
      agent: '2.1.0',
      protocol: '8.0',
      info: { product: 'vibe' },
    });
    const { shop } = await client.list({ method });
    expect(shop['name=main,type=Pool']).toMatchObject({
      desc: 'A pool',
      attr: { size: { type: 'int', rw: true, desc: 'Its size' }, label: { type: 'java.lang.String', rw: false } },
      op: { drain: { args: [{ name: 'keep', type: 'int' }, { name: 'reason' }], ret: 'java.lang.String' } },
      notif: { 'javax.management.AttributeChangeNotification': { types: ['jmx.attribute.change'] } },
    });
    expect(shop['type=Queue'].op.echo).toMatchObject([{ ret: 'int' }, { ret: 'java.util.Date' }]);
    expect(await client.list('shop', { method })).toEqual(shop);
    expect(await client.list('shop/type=Pool,name=main/attr/size/type', { method })).toBe('int');
  });
});

test('an answer has the request, and the time in seconds', async () => {
  const { get, post } = await startShop();
  const before = Math.floor(Date.now() / 1000);
  const answer = await post({ type: 'READ', mbean: POOL, attribute: ['size'] });
  expect(answer).toMatchObject({ request: { type: 'read', mbean: POOL }, value: { size: 4 }, status: 200 });
  expect(answer.timestamp).toSatisfy((seconds) => seconds >= before && seconds <= Date.now() / 1000);
  expect((await get(`/read/${POOL}/size,label/`)).value).toEqual({ size: 4, label: 'main' });
  expect((await get(`?p=/read/${POOL}/size`)).value).toBe(4);
  for (const base of ['', '/']) expect((await get(base)).request).toEqual({ type: 'version' });
});

const FAULTS = [
  [{ type: 'read', mbean: 'shop:type=None' }, 404, 'InstanceNotFoundException'],
  [{ type: 'read', mbean: 'none:*' }, 404, 'InstanceNotFoundException'],
  [{ type: 'read', mbean: 'shop:*', attribute: 'none' }, 404, 'AttributeNotFoundException'],
  [{ type: 'read', mbean: POOL, attribute: 'none' }, 404, 'AttributeNotFoundException'],
  [{ type: 'read', mbean: POOL, attribute: 'limits', path: 'constructor' }, 404, 'AttributeNotFoundException'],
  [{ type: 'read', mbean: 'shop' }, 400, 'MalformedObjectNameException'],
  [{ type: 'read', mbean: 5 }, 400, '"mbean" must be a string'],
  [{ type: 'read', mbean: POOL, attribute: [1] }, 400, '"attribute" must be'],
  [{ type: 'read', mbean: POOL, target: { url: 'service:jmx:rmi://' } }, 400, 'no proxy'],
  [{ type: 'write', mbean: POOL, attribute: 'label', value: 'x' }, 404, 'Read-only attribute'],
  [{ type: 'write', mbean: POOL, attribute: 'size', value: 1.5 }, 400, 'InvalidAttributeValueException'],
  [{ type: 'write', mbean: POOL, attribute: 'size', value: '' }, 400, 'is not of type int'],
  [{ type: 'write', mbean: POOL, attribute: 'size', value: 2 ** 31 }, 400, 'is not of type int'],
  [{ type: 'write', mbean: POOL, attribute: 'size', value: 1e30 }, 400, "'1e+30' is not of type int"],
  [{ type: 'write', mbean: POOL, attribute: 'size' }, 400, 'no "value"'],
  [{ type: 'write', mbean: POOL, attribute: 'limits', path: '__proto__/x', value: 1 }, 404, 'Nothing is at the path'],
  [{ type: 'write', mbean: POOL, attribute: 'limits', path: 'max', value: 'many' }, 400, 'of type double'],
  [{ type: 'write', mbean: 'shop:*', attribute: 'size', value: 1 }, 400, 'is a pattern'],
  [{ type: 'exec', mbean: POOL, operation: 'none' }, 400, 'IllegalArgumentException : No such operation'],
  [{ type: 'exec', mbean: POOL, operation: 'drain', arguments: [1] }, 400, 'drain(int,java.lang.String)'],
  [{ type: 'exec', mbean: 'shop:type=Queue', operation: 'echo', arguments: [1] }, 400, 'give the signature'],
  [{ type: 'exec', mbean: POOL, operation: 'fail' }, 500, 'MBeanException : still busy'],
  [{ type: 'list', path: 'hawtio/type=security,name=RBACRegistry' }, 404, 'InstanceNotFoundException'],
  [{ type: 'list', config: { maxDepth: 'deep' } }, 400, 'maxDepth takes a whole number'],
  [{ type: 'reed' }, 400, '"reed" is no type'],
  [{}, 400, 'no "type"'],
  [null, 400, 'A request is a JSON object'],
  [[], 400, 'A request is a JSON object'],
];

test('each entry of a bulk request fails alone, and they run in order', async () => {
  const { client } = await startShop();
  const answers = await client.request([
    { type: 'write', mbean: POOL, attribute: 'size', value: 5 },
    ...FAULTS.map(([request]) => request),
    { type: 'read', mbean: POOL, attribute: 'size' },
  ]);
  expect(answers).toMatchObject([
    { status: 200, value: 4 },
    ...FAULTS.map(([, status, text]) => ({
      status,
      error: expect.stringContaining(text),
      error_type: expect.stringMatching(/^java/),
    })),
    { status: 200, value: 5 },
  ]);
  expect(await client.request([])).toEqual([]);
});

test('a readonly user reads, but neither writes nor invokes', async () => {
  const { client, server, pool } = await startShop(withUsers, VIEWER);
  new MBeanExporter(server).register(new ReflectionBean({ pool }), { objectName: 'shop:type=Reflection' });
  const answers = await client.request([
    { type: 'write', mbean: POOL, attribute: 'size', value: 5 },
    { type: 'exec', mbean: POOL, operation: 'drain', arguments: [1, 'x'] },
    { type: 'read', mbean: 'shop:type=Reflection' },
    { type: 'read', mbean: 'shop:*' },
  ]);
  expect(answers.map(({ status }) => status)).toEqual([403, 403, 403, 200]);
  expect(Object.keys(answers[3].value)).toEqual([CANONICAL, 'shop:type=Queue']);
  expect(pool.size).toBe(4);
});

describe('processing parameters', () => {
  test('cut a value down, and config wins over the query', async () => {
    const { post } = await startShop();
    const read = async (config, query) =>
      (await post({ type: 'read', mbean: POOL, attribute: 'limits', config }, query)).value;
    expect(await read({}, '?maxDepth=1')).toEqual({ max: 8, 'a/b': '[Depth limit exceeded]', open: true });
    expect(await read({ maxDepth: 0, maxCollectionSize: 1 }, '?maxDepth=1')).toEqual({ max: 8 });
    expect(await read({ maxObjects: 1 })).toEqual({
      max: 8,
      'a/b': '[Object limit exceeded]',
      open: '[Object limit exceeded]',
    });
  });

  test('say what a failure shows', async () => {
    const { server, get } = await startShop();
    server.register('shop:type=Broken', holder({ good: ['int', 1], bad: ['int', () => JSON.parse('{')] }));
    const plain = await get('/read/shop:type=Broken');
    expect(Object.keys(plain)).toEqual(['request', 'status', 'error_type', 'error', 'timestamp']);
    expect(plain.status).toBe(500);
    expect((await get('/read/shop:type=Broken?ignoreErrors=true')).value).toEqual({
      good: 1,
      bad: expect.stringMatching(/^ERROR: .*JSON/),
    });
    expect(await get('/read/shop:type=Broken?includeStackTrace=true&serializeException=true')).toMatchObject({
      stacktrace: expect.stringContaining('requests.test.ts'),
      error_value: { cause: { name: 'SyntaxError' } },
    });
  });

  test('show no stack to a readonly user', async () => {
    const { get } = await startShop(withUsers, VIEWER);
    expect(await get('/read/shop:type=None?includeStackTrace=true')).not.toHaveProperty('stacktrace');
  });

  test('shape the answer', async () => {
    const { get, url } = await startShop();
    const answer = await get('/search/shop:type=Pool,*?canonicalNaming=false&includeRequest=false');
    expect(answer).toEqual({ value: [POOL], status: 200, timestamp: expect.any(Number) });
    const typeFor = async (mimeType) => (await send(`${url}?mimeType=${mimeType}`)).headers['content-type'];
    expect(await typeFor('text/plain')).toMatch(/^text\/plain/);
    expect(await typeFor('text/html')).toMatch(/^application\/json/);
  });

  test('shape a list', async () => {
    const { server, get } = await startShop();
    expect((await get('/list?maxDepth=1')).value).toMatchObject({ shop: 1, 'java.lang': 1 });
    expect((await get('/list?maxDepth=2')).value.shop).toEqual({ 'name=main,type=Pool': 1, 'type=Queue': 1 });
    expect((await get('/list/shop?maxDepth=1')).value).toEqual({ 'name=main,type=Pool': 1, 'type=Queue': 1 });
    expect((await get('/list/shop/type=Queue?listKeys=true')).value.keys).toEqual({ type: 'Queue' });

    for (const name of ['a', 'b']) server.register(ObjectName.of('__proto__', { name }), holder({ size: ['int', 1] }));
    const { domains, cache } = (await get('/list?listCache=true&maxDepth=9&maxCollectionSize=50000&ignoreErrors=true'))
      .value;
    const keys = Object.values(Object.getOwnPropertyDescriptor(domains, '__proto__').value);
    expect(keys).toEqual([keys[0], keys[0]]);
    expect(cache[keys[0]].attr.size.type).toBe('int');
  });

  test('ifModifiedSince spares a list until a bean comes or goes', async () => {
    const { server, get } = await startShop();
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => vi.useRealTimers());
    await get('/list/shop');
    vi.advanceTimersByTime(2000);
    const since = `/list/shop?ifModifiedSince=${(await get('/list/shop')).timestamp}`;
    expect((await get(since)).status).toBe(304);
    server.unregister('shop:type=Queue');
    expect((await get(since)).status).toBe(200);
  });
});
