import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { java } from '../../../../test/support/jmx-client.ts';
import { PATIENCE, useJavaClient } from './fixtures.js';

const { jmx, client, createExporter, members } = useJavaClient();
const NAME = 'shop:name=Pool';
const register = (object, description) => createExporter().register(object, { objectName: NAME, ...description });
const date = new Date('2030-01-31T12:00:00Z');

test.each([
  ['boolean', true, true, 'java.lang.Boolean'],
  ['int', java.int(8), 8, 'java.lang.Integer'],
  ['long', java.long(2n ** 62n), 2n ** 62n, 'java.lang.Long'],
  ['double', 0.5, 0.5, 'java.lang.Double'],
  ['string', 'é', 'é', 'java.lang.String'],
  ['date', java.date(date), date, 'java.util.Date'],
  ['bigint', java.bigint(10n ** 30n), 10n ** 30n, 'java.math.BigInteger'],
  ['decimal', java.decimal('19.90'), '19.90', 'java.math.BigDecimal'],
  ['string[]', java.strings(['a', 'b']), ['a', 'b'], '[Ljava.lang.String;'],
  ['Set<string>', java.set(['a']), new Set(['a']), 'java.util.LinkedHashSet'],
  ['object', java.composite({ max: 3 }), { max: 3 }, { max: 'java.lang.Double' }],
])('a %s is an attribute, a parameter and a result', async (type, sent, value, javaType) => {
  const pool = { value: undefined, echo: (argument) => argument };
  register(pool, {
    attributes: { value: { type, writable: true } },
    operations: { echo: { parameters: [{ name: 'value', type }], returns: type } },
  });
  await client.set(NAME, 'value', sent);
  expect(pool.value).toEqual(value);
  expect(await client.getTyped(NAME, 'value')).toEqual({ type: javaType, value });
  expect(await client.invokeTyped(NAME, 'echo', [sent])).toEqual({ type: javaType, value });
});

test("an attribute's type defaults from its first value, and registering runs no getter", async () => {
  const late = vi.fn(async () => 7n);
  const pool = { size: 1, tags: ['a'], since: date, limits: { max: 1 }, late, unset: undefined };
  register(pool, {
    attributes: Object.fromEntries(Object.keys(pool).map((key) => [key, { writable: key === 'size' }])),
  });
  expect(late).not.toHaveBeenCalled();
  expect(await members(NAME)).toEqual([
    'late: BigInteger r',
    'limits: CompositeData r',
    'since: Date r',
    'size: double rw',
    'tags: [String; r',
    'unset: Object r',
  ]);
  await expect(client.set(NAME, 'size', 'many')).rejects.toMatchObject({
    javaClass: 'javax.management.InvalidAttributeValueException',
  });
  pool.unset = 'now';
  await client.get(NAME, 'unset');
  expect(await members(NAME)).toContain('unset: String r');
});

test('get, set and invoke reach what has no fitting member', async () => {
  const cache = new Map([['a', 1]]);
  register(cache, {
    attributes: { a: { type: 'int', get: (map) => map.get('a'), set: async (map, value) => map.set('a', value) } },
    operations: { put: { returns: 'void', invoke: (map, key, value) => map.set(key, value) } },
  });
  await client.set(NAME, 'a', java.int(2));
  await client.invoke(NAME, 'put', ['b', 3]);
  expect(Object.fromEntries(cache)).toEqual({ a: 2, b: 3 });
});

test('a long that the object holds as a bigint stays one', async () => {
  const pool = { bytes: 1n };
  register(pool, { attributes: { bytes: { type: 'long', writable: true } } });
  await client.set(NAME, 'bytes', java.long(5));
  expect(pool.bytes).toBe(5n);
});

test('what is thrown reaches the client with its message, and costs no other attribute', async () => {
  const fail = (message) => () => Promise.reject(new RangeError(message));
  register(
    { size: 1, stuck: () => new Promise(() => {}), drain: fail('still busy') },
    {
      attributes: { size: {}, stuck: {}, load: { get: fail('no reading'), set: fail('too high') } },
      operations: { drain: {} },
    },
  );
  expect(await client.getAll(NAME, ['size', 'load'])).toEqual({ size: 1 });
  await expect(client.get(NAME, 'load')).rejects.toMatchObject({
    javaClass: 'javax.management.RuntimeMBeanException',
    message: expect.stringContaining('no reading'),
  });
  await expect(client.set(NAME, 'load', 1)).rejects.toThrow('too high');
  await expect(client.invoke(NAME, 'drain')).rejects.toMatchObject({
    javaClass: 'javax.management.MBeanException',
    message: expect.stringContaining('still busy'),
  });
});

test('a write tells listeners of the value that it led to, and a refused one tells nothing', async () => {
  let size = 4;
  const set = (_pool, value) => {
    if (value < 0) throw new Error('negative');
    size = Math.min(value, 10);
  };
  const registration = register({}, { attributes: { size: { type: 'int', get: () => size, set } } });
  const { received } = await client.listen(NAME);
  await expect(client.set(NAME, 'size', java.int(-1))).rejects.toThrow('negative');
  await client.set(NAME, 'size', java.int(99));
  registration.notify('pool.drained', 'All gone', { left: 0 });
  await vi.waitFor(() => expect(received).toHaveLength(2), PATIENCE);
  expect(received).toMatchObject([
    { class: 'javax.management.AttributeChangeNotification', attributeName: 'size', oldValue: 4, newValue: 10 },
    { type: 'pool.drained', message: 'All gone', userData: { left: 0 }, source: NAME },
  ]);
});

describe('cacheFor', () => {
  test('spares the getter until the time is over, or there is a write', async () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => vi.useRealTimers());
    let value = 0;
    register(
      {},
      { attributes: { rows: { cacheFor: '1m', get: async () => ++value, set: (_, sent) => (value = sent) } } },
    );
    expect(await Promise.all([client.get(NAME, 'rows'), client.get(NAME, 'rows')])).toEqual([1, 1]);
    vi.advanceTimersByTime(59_999);
    expect(await client.get(NAME, 'rows')).toBe(1);
    vi.advanceTimersByTime(1);
    expect(await client.get(NAME, 'rows')).toBe(2);
    await client.set(NAME, 'rows', 100);
    expect(await client.get(NAME, 'rows')).toBe(101);
  });

  test('does not keep a failure', async () => {
    const get = vi.fn().mockRejectedValueOnce(new Error('down')).mockResolvedValue(5);
    register({}, { attributes: { rows: { type: 'int', cacheFor: '1h', get } } });
    await expect(client.get(NAME, 'rows')).rejects.toThrow('down');
    expect(await client.get(NAME, 'rows')).toBe(5);
  });
});

test.each([
  [{ attributes: { sise: {} } }, /attribute sise of shop:name=Pool is no property/],
  [{ attributes: { toString: {} } }, /no property/],
  [{ attributes: { size: { writeable: true } } }, /no option "writeable"/],
  [{ attributes: { size: 'int' } }, /takes an object of options/],
  [{ attributes: { size: { type: 'integer' } } }, /'integer' is not a type. Use one of/],
  [{ attributes: { size: { cacheFor: 'soon' } } }, /cacheFor of size/],
  [{ attributes: { idle: { writable: true } } }, /has no setter/],
  [{ operations: { size: {} } }, /operation size of shop:name=Pool is no method/],
  [{ operations: { drain: { parameters: ['int'] } } }, /takes parameters like/],
  [{ operations: { drain: { returns: 'Promise' } } }, /is not a type/],
  [{ atributes: {} }, /no option "atributes"/],
  [{}, /has no decorators.*Assemblers.allPublic/],
])('%j is refused at once', (description, message) => {
  const pool = Object.defineProperty({ size: 1, drain() {} }, 'idle', { get: () => 0 });
  expect(() => register(pool, description)).toThrow(
    expect.objectContaining({ code: expect.stringMatching(/^VIBE_/), message: expect.stringMatching(message) }),
  );
  expect(jmx.server.isRegistered(NAME)).toBe(false);
});
