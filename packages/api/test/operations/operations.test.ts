import { Average, Change, Conditions, Range, Scale, Sum, toMilliseconds } from '@vibe/api';
import fc from 'fast-check';
import { expect, test } from 'vitest';

/** The values are half a second apart. */
function run(operation, values) {
  const step = operation.create();
  return values.map((value, i) => step(value, i * 500));
}

test.each([
  ['change', Change.change(), [10, 15, 12], [undefined, 5, -3]],
  ['change of bigints', Change.change(), [2n ** 70n, 2n ** 70n + 1n], [undefined, 1]],
  ['perSecond', Change.perSecond(), [10, 15, 15], [undefined, 10, 0]],
  ['asFraction', Change.asFraction(), [0, 200, 250], [undefined, undefined, 0.25]],
  ['average', Average.average(), [1, 2, 6], [1, 1.5, 3]],
  ['min', Range.min(), [3, 1, 2], [3, 1, 1]],
  ['max', Range.max(), [-3, -1, -2], [-3, -1, -1]],
  ['sum', Sum.sum(), [1, 2, 3], [1, 3, 6]],
  ['sumOver, open at its start', Sum.sumOver('1s'), [1, 2, 4], [1, 3, 6]],
  ['sumOver, after a huge value', Sum.sumOver('1s'), [1e300, 1, 2], [1e300, 1e300, 3]],
  ['sumOver, after a NaN', Sum.sumOver('1s'), [NaN, 1, 2], [undefined, 1, 3]],
  ['sum, after a NaN', Sum.sum(), [1, NaN, 'x', 2], [1, undefined, undefined, 3]],
  ['sum, after both infinities', Sum.sum(), [Infinity, -Infinity, 1], [Infinity, undefined, Infinity]],
  ['average, after a NaN', Average.average(), [1, NaN, 3], [1, undefined, 2]],
  ['max, after a NaN', Range.max(), [NaN, 1], [undefined, 1]],
  ['change, across a NaN', Change.change(), [1, NaN, 3], [undefined, undefined, 2]],
  ['not, of NaN', Conditions.not(Conditions.is(1)), [NaN], [undefined]],
  ['multiply', Scale.multiply(3), [2], [6]],
  ['divide', Scale.divide(4), [2], [0.5]],
  ['round', Scale.round(2), [1.005, -1.005, 1e-9, -1e-9, 1e300, NaN], [1.01, -1.01, 0, 0, 1e300, NaN]],
  ['above', Conditions.above(1), [1, 2, NaN], [false, true, undefined]],
  ['below', Conditions.below(1), [0, 1], [true, false]],
  ['inRange', Conditions.inRange(1, 3), [0, 1, 2, 3], [false, true, true, false]],
  ['is', Conditions.is('up'), ['up', 'down'], [true, false]],
  ['not', Conditions.not(Conditions.above(1)), [1, 2], [true, false]],
  ['not, of a function', Conditions.not((value) => value > 1), [1, 2], [true, false]],
])('%s', (_, operation, values, expected) => {
  expect(run(operation, values)).toEqual(expected);
  expect(run(operation, values), 'a second use shares nothing with the first').toEqual(expected);
});

test('a rate over no time has no value', () => {
  const step = Change.perSecond().create();
  expect([step(1, 100), step(2, 100)]).toEqual([undefined, undefined]);
});

const sum = (values) => values.reduce((a, b) => a + b);

test.each([
  ['sumOver', Sum.sumOver, sum],
  ['averageOver', Average.averageOver, (values) => sum(values) / values.length],
  ['minOver', Range.minOver, (values) => Math.min(...values)],
  ['maxOver', Range.maxOver, (values) => Math.max(...values)],
])('%s equals the naive computation', (_, over, naive) => {
  const value = fc.oneof({ arbitrary: fc.integer(), weight: 30 }, fc.constantFrom(NaN, Infinity));
  const samples = fc.array(fc.record({ gap: fc.nat(12), value }), { maxLength: 80, size: 'max' });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 60 }), samples, (duration, given) => {
      const step = over(duration).create();
      const seen = [];
      let now = 0;
      for (const { gap, value } of given) {
        now += gap;
        if (!Number.isNaN(value)) seen.push({ time: now, value });
        const inWindow = seen.filter(({ time }) => time > now - duration).map((s) => s.value);
        expect(step(value, now)).toBe(Number.isNaN(value) ? undefined : naive(inWindow));
      }
    }),
  );
});

test.each([
  [250, 250],
  ['250ms', 250],
  ['1.1s', 1100],
  ['5m', 300_000],
  ['2h', 7_200_000],
  ['30d', 2_592_000_000],
])('the duration %s is %d ms', (duration, expected) => {
  expect(toMilliseconds(duration, 'It')).toBe(expected);
});

test.each([0, -1, NaN, Infinity, '10', '10 s', 's', '-1s', '1w', undefined])('%s is no duration', (duration) => {
  expect(() => Average.averageOver(duration)).toThrow(/A window must be a duration above zero/);
});

test.each([() => Scale.divide(0), () => Scale.round(-1), () => Conditions.above('1'), () => Conditions.inRange(2, 1)])(
  'a mistake in set-up throws at once: %s',
  (setUp) => expect(setUp).toThrow(expect.objectContaining({ name: 'VibeError' })),
);
