import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ObjectName } from '../../src/index.js';
import { joinPath, splitPath } from '../../src/jolokia/escaping.js';
import { parseJson, stringify, stringifyInPieces } from '../../src/jolokia/json.js';
import { holder } from '../fixtures.js';
import { send, startJolokia } from './fixtures.js';

const NAME = 'test:name=values';
const ROW = { kind: 'composite', name: 'Row', items: { id: 'int', since: 'date' } };
const PROPERTY = { kind: 'composite', name: 'Property', items: { key: 'string', value: 'long' } };
const date = new Date('2030-01-31T12:00:00.123Z');
const iso = JSON.stringify(date);

// A type, a value, its JSON, and a way to write it in a URL.
test.each([
  ['boolean', true, 'true', 'TRUE'],
  ['int', -7, '-7', '-7'],
  ['long', 2n ** 63n - 1n, '9223372036854775807', '9223372036854775807'],
  ['double', 0.30000000000000004, '0.30000000000000004', '3.0000000000000004e-1'],
  ['string', '', '""', '""'],
  ['string', null, 'null', '[null]'],
  ['string', '12345678901234567890', '"12345678901234567890"', '12345678901234567890'],
  ['date', date, iso, String(date.getTime())],
  ['bigint', 10n ** 30n, `1${'0'.repeat(30)}`, `1${'0'.repeat(30)}`],
  ['decimal', '0.1000000000000000000001', '0.1000000000000000000001', '0.1000000000000000000001'],
  ['decimal', '19.90', '19.90', '19.90'],
  ['objectName', ObjectName.parse('a:b=c'), '{"objectName":"a:b=c"}', 'a:b=c'],
  ['string[]', [null, 'a', ''], '[null,"a",""]', '[null],a,""'],
  ['int[]', [], '[]', '""'],
  ['Set<long>', new Set([1, 2]), '[1,2]', '[1,2]'],
  ['object', { a: { b: [2n ** 60n] } }, '{"a":{"b":[1152921504606846976]}}', '{"a":{"b":[1152921504606846976]}}'],
  [
    { kind: 'table', name: 'Rows', row: ROW, index: ['id'] },
    [{ id: 1, since: date }],
    `{"1":{"id":1,"since":${iso}}}`,
    `[{"id":1,"since":${iso}}]`,
  ],
  [{ kind: 'table', name: 'Map', row: PROPERTY, index: ['key'] }, [{ key: 'a', value: 1 }], '{"a":1}', '{"a":"1"}'],
])('case %#: a value is written by GET and POST, and read, with nothing lost', async (type, value, json, inUrl) => {
  const { server, url, get, post } = await startJolokia();
  const bean = holder({ value: [type, undefined] });
  server.register(NAME, bean);
  expect((await get(`/write/${NAME}/value/${encodeURIComponent(inUrl)}`)).status).toBe(200);
  expect(bean.values.value).toEqual(value);
  bean.values.value = undefined;
  expect((await post(`{"type":"write","mbean":"${NAME}","attribute":"value","value":${json}}`)).status).toBe(200);
  expect(bean.values.value).toEqual(value);
  expect((await send(`${url}/read/${NAME}/value`)).text).toContain(`"value":${json},"status":200`);
});

test('what JSON has no number for is null, and serializeLong=string keeps every digit for JavaScript', async () => {
  const { server, get } = await startJolokia();
  server.register(
    NAME,
    holder({ a: ['double', NaN], b: ['long', 2n ** 60n], c: ['long[]', [1]], d: ['int', 1], e: ['decimal', '+01.'] }),
  );
  expect((await get(`/read/${NAME}/a,e`)).value).toEqual({ a: null, e: 1 });
  expect((await get(`/read/${NAME}/b,c,d?serializeLong=string`)).value).toEqual({
    b: '1152921504606846976',
    c: ['1'],
    d: 1,
  });
});

test("any text survives the client's escaping, in a name and in a value", async () => {
  const { server, client } = await startJolokia();
  const awkward = fc
    .string({ unit: fc.constantFrom(...'a!/%"\\ ?#,=:*+é😀'), minLength: 1 })
    .filter((text) => text !== '""');
  await fc.assert(
    fc.asyncProperty(awkward, awkward, async (name, text) => {
      using registration = server.register(ObjectName.of('test', { name }), holder({ text: ['string', ''] }));
      const mbean = String(registration.name);
      const answer = await client.request({ type: 'exec', mbean, operation: 'echo', arguments: [text] });
      expect(answer.value).toBe(text);
      expect(await client.list(joinPath(['test', mbean.slice(5), 'class']))).toBe('Holder');
    }),
    { numRuns: 50 },
  );
});

test('a path is split as it was joined', () => {
  const segment = fc.string({ unit: fc.constantFrom(...'a!/'), minLength: 1 });
  fc.assert(fc.property(fc.array(segment), (segments) => void expect(splitPath(joinPath(segments))).toEqual(segments)));
  expect(splitPath('/a!b//c!/')).toEqual(['ab', '', 'c/']);
});

test('JSON is written as it was read, whole or in pieces', () => {
  fc.assert(
    fc.property(fc.json({ maxDepth: 6 }), fc.nat(4), (text, levels) => {
      expect(stringify(parseJson(text))).toBe(text);
      expect([...stringifyInPieces(parseJson(text), levels)].join('')).toBe(text);
    }),
  );
});
