import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Format } from '../../browser/common/format.ts';
import { treeOf } from '../../browser/mbeans/tree-model.ts';
import { fromField, toField, typeName } from '../../browser/mbeans/values.ts';

test.each([
  [1536, 'bytes', 'value', '1.5 KiB'],
  [1023.9, 'bytes', 'value', '1 KiB'],
  [3 * 2 ** 30, 'bytes', 'rate', '3 GiB/s'],
  [0.25, 'milliseconds', 'value', '250 µs'],
  [999.7, 'milliseconds', 'value', '1 s'],
  [12.345, 'milliseconds', 'value', '12.3 ms'],
  [12_000, 'seconds', 'value', '3h 20m'],
  [-90, 'seconds', 'value', '-1m 30s'],
  [42, 'milliseconds', 'countRate', '42/s'],
  [2.994, 'orders', 'rate', '3 orders/s'],
  [0.756, 'ratio', 'value', '75.6%'],
  [1_234_567, 'orders', 'value', '1,234,567 orders'],
  [999_999_999, undefined, 'value', '1G'],
  [1e300, undefined, 'value', '1e+300'],
  [-0, undefined, 'value', '0'],
  [null, 'bytes', 'value', '–'],
  [false, undefined, 'value', 'false'],
] as const)('%s %s as a %s reads %s', (value, unit, meaning, text) => {
  expect(new Format(unit, meaning).quantity(value).join('')).toBe(text);
});

test('a number as it is shown is within half a percent of the number', () => {
  const SCALES = { '': 1, k: 1e3, M: 1e6, G: 1e9, T: 1e12, P: 1e15 };
  const property = fc.property(
    fc.double({ min: 1e-30, max: 1e30, noNaN: true }),
    fc.constantFrom(1, -1),
    (size, sign) => {
      const [, amount, prefix] = /^(.*?)([kMGTP]?)$/.exec(new Format().short(sign * size))!;
      expect(Math.abs((Number(amount.replaceAll(',', '')) * SCALES[prefix]) / (sign * size) - 1)).toBeLessThan(0.00501);
    },
  );
  fc.assert(property);
});

test('Java types read as they were declared', () => {
  const types = ['long', 'java.lang.Double', '[J', '[[Ljava.lang.String;', 'java.math.BigDecimal'];
  expect(types.map(typeName)).toEqual(['long', 'double', 'long[]', 'string[][]', 'decimal']);
});

test('an untyped value survives a form that is saved unchanged', () => {
  const property = fc.property(
    fc.json().map((json) => JSON.parse(json)),
    (value) => {
      fc.pre(value !== null);
      expect(fromField(toField(value, 'any'), 'any')).toEqual(value);
    },
  );
  fc.assert(property);
});

test("the tree puts the application's domains first, and labels beans by what tells them apart", () => {
  const names = [
    'java.lang:name=Old,type=Collector',
    'java.lang:name=Young,type=Collector',
    'vibe.http:name=hits,service=shop,route="/a,\\"b\\"",status=200',
    'vibe.http:name=hits,service=shop,route=/c,status=500',
    'zoo:name=Pool,service=shop',
  ];
  const outline = ({ label, children }) => (children ? { [label]: children.map(outline) } : label);
  expect(treeOf(names, '').map(outline)).toEqual([
    { zoo: ['Pool'] },
    { 'vibe.http': [{ hits: ['/a,"b" · 200', '/c · 500'] }] },
    { 'java.lang': [{ Collector: ['Old', 'Young'] }] },
  ]);
  expect(treeOf(names, 'HTTP route=/a')[0].children).toEqual([{ label: 'hits', name: names[2], size: 1 }]);
});
