import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connectJmx, java, startJvm } from '../../../../test/support/jmx-client.ts';
import { JmxBackend } from '../../src/index.js';
import { holder } from '../fixtures.js';

const jvm = startJvm();
const jmx = JmxBackend.builder().withPort(0).build();
const NAME = 'test:name=values';
let client;

beforeAll(async () => {
  await jmx.start();
  client = await connectJmx(jvm, jmx.url);
});
afterAll(() => Promise.all([jvm.close(), jmx.close()]));

function register(type, value) {
  const bean = holder({ value: [type, value] });
  if (jmx.server.isRegistered(NAME)) jmx.server.unregister(NAME);
  jmx.server.register(NAME, bean);
  return bean;
}

const date = new Date('2024-02-29T12:00:00.123Z');
const awkward = 'nul \0, é, 😀, half \ud800';

test.each([
  ['boolean', true, true, 'java.lang.Boolean'],
  ['int', java.int(-7), -7, 'java.lang.Integer'],
  ['long', java.long(2 ** 40), 2 ** 40, 'java.lang.Long'],
  ['long', java.long(-(2n ** 63n)), -(2n ** 63n), 'java.lang.Long'],
  ['double', 3, 3, 'java.lang.Double'],
  ['double', java.double(NaN), NaN, 'java.lang.Double'],
  ['string', awkward, awkward, 'java.lang.String'],
  ['string', 'é'.repeat(70_000), 'é'.repeat(70_000), 'java.lang.String'],
  ['string', null, null, null],
  ['date', java.date(date), date, 'java.util.Date'],
  ['bigint', java.bigint(-(10n ** 30n)), -(10n ** 30n), 'java.math.BigInteger'],
  ['bigint', java.bigint(0n), 0n, 'java.math.BigInteger'],
  ['decimal', java.decimal('-0.050'), '-0.050', 'java.math.BigDecimal'],
  ['string[]', java.strings(['a', null]), ['a', null], '[Ljava.lang.String;'],
  ['long[]', java.array('long', [java.long(1)]), [1], '[J'],
  ['boolean[]', java.array('boolean', [true, false]), [true, false], '[Z'],
  ['date[]', java.array('java.util.Date', [java.date(date)]), [date], '[Ljava.util.Date;'],
  ['Set<int>', java.set([java.int(2), java.int(1)]), new Set([2, 1]), 'java.util.LinkedHashSet'],
  ['Set<string>', java.static('java.util.Set.of', 'a'), new Set(['a']), 'java.util.LinkedHashSet'],
  [
    'object',
    java.composite({ 10: 1, 9: 'nine', inner: java.composite({ on: true }) }),
    { 10: 1, 9: 'nine', inner: { on: true } },
    { 10: 'java.lang.Double', 9: 'java.lang.String', inner: { on: 'java.lang.Boolean' } },
  ],
])('case %#: a %s is written, read, passed and returned', async (type, sent, value, javaType) => {
  const bean = register(type, undefined);
  await client.set(NAME, 'value', sent);
  expect(bean.values.value).toEqual(value);
  expect(await client.getTyped(NAME, 'value')).toEqual({ type: javaType, value });
  expect(await client.invokeTyped(NAME, 'echo', [sent])).toEqual({ type: javaType, value });
});

test.each(['1e3', '12.5E-200', '+.5', '7.'])('the decimal %s means the same to Java', async (text) => {
  register('decimal', text);
  expect(await client.get(NAME, 'value')).toBe(await jvm.evaluate(java.decimal(text)));
});

describe('open data', () => {
  const row = { kind: 'composite', name: 'Row', items: { id: 'int', label: 'string' } };
  const table = { kind: 'table', name: 'Rows', row, index: ['id'] };
  const read = () => java.call(client.connection, 'getAttribute', java.name(NAME), 'value');

  test('each item of an untyped object fits the OpenType declared for it', async () => {
    const value = {
      none: null,
      grid: [[1], [2]],
      rows: [{ a: 1 }],
      set: new Set(['x']),
      mixed: [1, 'a'],
      empty: [],
      big: 1n,
    };
    register('object', value);
    expect(await client.getTyped(NAME, 'value')).toEqual({
      value: { ...value, set: ['x'], mixed: ['1', 'a'] },
      type: {
        none: 'java.lang.String',
        grid: '[[D',
        rows: '[Ljavax.management.openmbean.CompositeData;',
        set: '[Ljava.lang.String;',
        mixed: '[Ljava.lang.String;',
        empty: '[Ljava.lang.String;',
        big: 'java.math.BigInteger',
      },
    });
  });

  test('a table is looked up by its index, and can be written back', async () => {
    const rows = [
      { id: 2, label: 'two' },
      { id: 1, label: null },
    ];
    const bean = register(table, rows);
    expect(await jvm.evaluate(java.call(read(), 'get', java.objects([java.int(2)])))).toEqual(rows[0]);
    await client.set(NAME, 'value', read());
    expect(bean.values.value).not.toBe(rows);
    expect(bean.values.value).toEqual(rows);
  });

  test('a key named __proto__ stays a key', async () => {
    const bean = register('object', null);
    await client.set(NAME, 'value', java.composite({ ['__proto__']: java.composite({ admin: true }) }));
    expect(Object.keys(bean.values.value)).toEqual(['__proto__']);
    expect(bean.values.value.admin).toBeUndefined();
  });
});

test('a list that contains itself is refused', async () => {
  register('any', 'before');
  const list = await jvm.keep(java.new('java.util.ArrayList'));
  await jvm.evaluate(java.call(list, 'add', java.objects([list])));
  await expect(client.set(NAME, 'value', list)).rejects.toMatchObject({
    javaClass: 'javax.management.InvalidAttributeValueException',
    message: expect.stringContaining('circular'),
  });
});
