import { Histogram } from '@vibe/api';
import { counted } from '@vibe/api/backend';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { combine } from '../src/hub/aggregates/combine.ts';
import { decodeCounts, encodeCounts } from '../src/protocol/counts.ts';
import { decode, encode } from '../src/protocol/values.ts';

const overTheWire = (value) => JSON.parse(JSON.stringify(value));

test('a value arrives as it was', () => {
  const number = fc.double().filter((value) => !Object.is(value, -0));
  const values = [
    number,
    fc.string({ unit: 'binary' }),
    fc.boolean(),
    fc.constantFrom(null, undefined, 'array', 'map'),
  ];
  const anything = fc.anything({ values, withBigInt: true, withDate: true, withMap: true, withSet: true });
  fc.assert(fc.property(anything, (value) => void expect(decode(overTheWire(encode(value)))).toEqual(value)));
});

test('a circle is cut, toJSON() is obeyed, and a key named __proto__ stays a key', () => {
  const value = JSON.parse('{"__proto__":{"isAdmin":true}}');
  Object.assign(value, { self: value, user: { password: 'secret', toJSON: () => 'ann' } });
  expect(JSON.stringify(decode(overTheWire(encode(value))))).toBe(
    '{"__proto__":{"isAdmin":true},"self":"[Circular]","user":"ann"}',
  );
});

test('counts arrive as they were', () => {
  const builder = Histogram.builder().withBuckets(0.5, 100);
  fc.assert(
    fc.property(fc.array(fc.double({ min: 0, max: 1e12, noNaN: true }), { minLength: 1 }), (values) => {
      const [sent, received] = [builder.build(), builder.build()];
      for (const value of values) sent.record(value);
      counted(received).addCounts(decodeCounts(overTheWire(encodeCounts(counted(sent).readCounts()))));
      expect(received.toJSON()).toEqual(sent.toJSON());
    }),
  );
});

test('a combined value ignores the order, and what is no value', () => {
  const rule = fc.constantFrom('sum', 'max', 'min', 'average');
  fc.assert(
    fc.property(rule, fc.array(fc.integer(), { minLength: 1 }), (name, numbers) => {
      const mixed = [undefined, ...numbers.toReversed(), NaN].map((level) => ({ pool: { level } }));
      expect(combine(name, mixed)).toEqual({ pool: { level: combine(name, numbers) } });
    }),
  );
});
