import { expect, test } from 'vitest';
import { parseDate } from '../../src/server/dates.js';

test.each([
  ['2028-02-29', '2028-02-29T00:00:00.000Z'],
  ['2026-03-01T00:30:00+01:00', '2026-02-28T23:30:00.000Z'],
  ['2026-02-31', null],
  ['2026-02-29T12:00:00Z', null],
  ['2026-13-01', null],
])('%s is %s', (text, expected) => {
  expect(parseDate(text).toJSON()).toBe(expected);
});
