import fc from 'fast-check';
import { expect, test } from 'vitest';
import { holder } from '../fixtures.js';
import { java, serveAndConnect, shareJvm } from '../java-fixture.js';

const jvm = shareJvm();
const { query } = java;

const word = fc.string({ unit: fc.constantFrom(...'abc-*['), maxLength: 3 });
const small = fc.integer({ min: -2, max: 2 });
/** A type, a value, and the same value in Java. */
const values = fc.oneof(
  small.map((n) => ['int', n, java.int(n)]),
  small.map((n) => ['long', n, java.long(n)]),
  fc
    .oneof(
      small.map((n) => n / 2),
      fc.constant(NaN),
    )
    .map((n) => ['double', n, java.double(n)]),
  fc.boolean().map((flag) => ['boolean', flag, flag]),
  word.map((text) => ['string', text, text]),
  word.map((text) => ['string', text, text]),
);
const keys = fc.constantFrom('x', 'y', 'z');
const attribute = keys.map((key) => query('attr', key));
const constant = values.map(([, , value]) => query('value', value));
const pattern = fc.string({ unit: fc.constantFrom(...'abc**?[]!-\\', '[a-b]', '[!a]'), maxLength: 4 });
const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 3 },
    fc
      .tuple(fc.constantFrom('gt', 'lt', 'geq', 'leq', 'eq'), attribute, fc.oneof(constant, constant, attribute))
      .map((args) => query(...args)),
    fc.tuple(attribute, constant, constant).map((args) => query('between', ...args)),
    fc
      .tuple(attribute, fc.array(constant, { minLength: 1, maxLength: 3 }))
      .map(([value, list]) => query('in', value, java.array('javax.management.ValueExp', list))),
    fc.tuple(attribute, pattern).map(([value, text]) => query('match', value, query('value', text))),
    fc
      .tuple(fc.constantFrom('initialSubString', 'anySubString', 'finalSubString'), attribute, word)
      .map(([kind, value, text]) => query(kind, value, query('value', text))),
    fc.constantFrom('*:n=1*', 'q:n=?').map(java.name),
    fc.tuple(fc.constantFrom('and', 'or'), tie('condition'), tie('condition')).map((args) => query(...args)),
    tie('condition').map((inner) => query('not', inner)),
  ),
}));

test("generated queries select what they select in a JVM's own server", async () => {
  const { client, server } = await serveAndConnect(jvm);
  const theirs = await jvm.keep(java.static('javax.management.MBeanServerFactory.newMBeanServer'));
  const beans = fc.sample(
    fc.dictionary(keys, fc.oneof({ arbitrary: values, weight: 9 }, fc.constant(['string', null, null]))),
    60,
  );
  for (const [n, attributes] of beans.entries()) {
    server.register(`q:n=${n}`, holder(attributes));
    const entries = Object.entries(attributes).flatMap(([key, [, , value]]) => [key, value]);
    await jvm.evaluate(
      java.call(theirs, 'registerMBean', java.static('Helpers.bean', java.objects(entries)), java.name(`q:n=${n}`)),
    );
  }
  let selective = 0;
  for (const expression of fc.sample(condition, 600)) {
    const expected = [...(await jvm.evaluate(java.call(theirs, 'queryNames', java.name('q:*'), expression)))].sort();
    expect(await client.names('q:*', expression), JSON.stringify(expression)).toEqual(expected);
    if (expected.length > 0 && expected.length < beans.length) selective++;
  }
  expect(selective).toBeGreaterThan(300);
});

test.each([
  ['arithmetic', query('gt', query('plus', query('attr', 'x'), query('value', 1)), query('value', 1))],
  ['isInstanceOf', query('not', query('isInstanceOf', query('value', 'Holder')))],
  ['classattr', query('eq', query('classattr'), query('value', 'Holder'))],
  ['a qualified attribute', query('eq', query('attr', 'Holder', 'x'), query('value', 1))],
])('%s is refused, even where no bean fits the pattern', async (_, expression) => {
  const { client } = await serveAndConnect(jvm);
  await expect(client.names('none:*', expression)).rejects.toMatchObject({
    javaClass: 'java.lang.UnsupportedOperationException',
  });
});

test('a query that refers to its parts many times over is refused', async () => {
  const { client } = await serveAndConnect(jvm);
  let doubled = java.name('*:*');
  for (let i = 0; i < 40; i++) doubled = await jvm.keep(query('and', doubled, doubled));
  await expect(client.names(null, doubled)).rejects.toThrow('over 500 terms');
});

test('a query reads nothing of a bean that is closed to the client', async () => {
  const { client, server } = await serveAndConnect(jvm);
  server.register('q:n=open', holder({ x: ['int', 1] }));
  server.register('q:n=closed', holder({ x: ['int', 1] }, { restricted: true }));
  expect(await client.names('q:*', query('eq', query('attr', 'x'), query('value', 1)))).toEqual(['q:n=open']);
});

test('10,000 beans are listed and filtered', async () => {
  const { client, vibe } = await serveAndConnect(jvm);
  for (let id = 0; id < 10_000; id++)
    vibe
      .export(() => id)
      .at('many')
      .withTags({ id })
      .done();
  expect(new Set(await client.names('vibe:*')).size).toBe(10_000);
  expect(await client.names(null, query('gt', query('attr', 'currentValue'), query('value', 9998)))).toEqual([
    'vibe:name=many,id=9999',
  ]);
});
