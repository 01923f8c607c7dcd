import { Counter, Family } from '@vibe/api';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { collectErrors } from '../support/errors.js';

const counters = (options = {}) => Family.of(['route', 'status'], () => new Counter(), options);

test("key order does not matter, and 200 is '200'", () => {
  const family = counters();
  const member = family.with({ route: '/a', status: 200 });
  expect(family.with({ status: '200', route: '/a' })).toBe(member);
  expect(family.withValues('/a', 200)).toBe(member);
  expect([...family]).toEqual([[{ route: '/a', status: '200' }, member]]);
});

test('a key that is no tag name is ignored, wherever it stands', () => {
  const family = counters();
  const member = family.withValues('/a', 200);
  expect(family.with({ user: 1, route: '/a', status: 200 })).toBe(member);
  expect(family.with({ route: '/a', user: 1, status: 200 })).toBe(member);
  expect(family.with({ route: '/a', status: 200, user: 1 })).toBe(member);
});

test('a tag that is missing at run time is empty, and nothing throws', () => {
  const errors = collectErrors();
  const family = counters();
  const member = family.withValues('', '');
  for (const tags of [{}, undefined, { route: null }, { route: Object.create(null) }])
    expect(family.with(tags)).toBe(member);
  expect(errors).toHaveLength(1);
});

const numbers = [...Array(12).keys(), -0, -1, 1.5, NaN, 1e3, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 1e21];

test.each([
  ['words', ['', 'a', 'a,b', 'a\0', '__proto__', 'constructor', 0, -0, '0', 1.5, true, 'true']],
  ['whole numbers', [...Array(12).keys(), '3', 3n]],
  ['numbers and their texts', [...numbers, ...numbers.map(String), '01', '-0', '1e3', '1.0', '0x1', '1 ']],
])('it behaves as a map keyed by whole tag sets of %s', (_, choices) => {
  const value = fc.constantFrom(...choices);
  const step = fc.record({ values: fc.tuple(value, value, value), remove: fc.boolean() });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 300, size: 'max' }), fc.integer({ min: 1, max: 3 }), (steps, depth) => {
      const names = ['x', 'y z', '"]'].slice(0, depth);
      const family = Family.of(names, (tags) => ({ tags }));
      const model = new Map();
      for (const { values, remove } of steps) {
        const tags = Object.fromEntries(names.map((name, i) => [name, values[i]]));
        const key = JSON.stringify(values.slice(0, depth).map(String));
        if (remove) {
          expect(family.remove(tags)).toBe(model.delete(key));
        } else {
          const member = family.with(tags);
          expect(JSON.stringify(Object.values(member.tags))).toBe(key);
          expect(member).toBe(model.get(key) ?? member);
          model.set(key, member);
        }
      }
      expect([...family].map(([, member]) => member)).toEqual([...model.values()]);
      expect(family.size).toBe(model.size);
    }),
  );
});

test('past its limit, new tag sets share one member, and that is reported once', () => {
  const errors = collectErrors();
  const family = counters({ limit: 2 });
  for (const route of 'abcdea') family.withValues(route, 200).increase();
  expect([...family].map(([tags, counter]) => [tags.route, tags.status, counter.read()])).toEqual([
    ['a', '200', 2],
    ['b', '200', 1],
    ['__overflow__', '__overflow__', 3],
  ]);
  expect(errors).toMatchObject([{ code: 'VIBE_LIMIT_REACHED' }]);
});

test('removing and clearing make room again', () => {
  collectErrors();
  const family = counters({ limit: 1 });
  for (const route of 'ab') family.withValues(route, 200);
  family.remove({ route: 'a', status: 200 });
  family.withValues('c', 200);
  expect([...family].map(([tags]) => tags.route)).toEqual(['__overflow__', 'c']);
  family.clear();
  expect(family.size).toBe(0);
});

test.each([
  () => Family.of([], () => 1),
  () => Family.of(['a', 'a'], () => 1),
  () => Family.of('route', () => 1),
  () => Family.of([''], () => 1),
  () => Family.of(['a'], new Counter()),
  () => counters({ limit: 0 }),
])('a mistake in set-up throws at once: %s', (setUp) => {
  expect(setUp).toThrow(expect.objectContaining({ code: 'VIBE_INVALID_ARGUMENT' }));
});
