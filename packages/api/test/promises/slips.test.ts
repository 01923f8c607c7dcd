import { EventEmitter } from 'node:events';
import { Counter, Events, Family, Gauge, Histogram, Stopwatch, Timer } from '@vibe/api';
import { expect, test } from 'vitest';
import { collectErrors, messages } from '../support/errors.js';

const fail = () => {
  throw new Error('hostile');
};
const { proxy: revoked, revoke } = Proxy.revocable({}, {});
revoke();
const ODDITIES = [
  ...[undefined, null, NaN, -1, '1', 1n, true, Symbol(), [], {}, Object.create(null), revoked],
  new Proxy({}, { get: fail, has: fail, ownKeys: fail, getPrototypeOf: fail }),
  { toString: fail, valueOf: fail, record: fail, [Symbol.for('nodejs.util.inspect.custom')]: fail },
  Object.defineProperty({}, 'route', { get: fail, enumerable: true }),
];

function listenedEvents() {
  const events = Events.builder().build();
  events.addListener(() => {});
  return events;
}

const CALLS = [
  [() => new Counter(), 'increase'],
  ...['set', 'increase', 'decrease'].map((method) => [() => new Gauge(), method]),
  [() => Histogram.builder().build(), 'record'],
  ...['record', 'time', 'start'].map((method) => [() => Timer.builder().build(), method]),
  [() => Timer.builder().build().start(), 'stop'],
  [() => Stopwatch.start(), 'stop'],
  [listenedEvents, 'register'],
];
const LOOKUPS = ['with', 'withValues', 'remove'].map((method) => [
  () => Family.of(['route'], () => new Counter()),
  method,
]);

test.each([...CALLS, ...LOOKUPS])('%s: %s() does not throw, whatever it is given', (create, method) => {
  collectErrors();
  for (const first of ODDITIES)
    for (const second of ODDITIES) expect(() => void create()[method](first, second)).not.toThrow();
});

test.each(CALLS)('%s: %s() does not throw without its object', (create, method) => {
  collectErrors();
  for (const other of [undefined, new EventEmitter()]) {
    expect(() => create()[method].call(other, method === 'time' ? () => 1 : 1)).not.toThrow();
  }
});

test('stop can be a listener, and only tags in place of a timer are a slip', () => {
  const errors = collectErrors();
  const timer = Timer.builder().build();
  for (const argument of [undefined, false, 0, null, new Error('reset'), new Event('abort')]) {
    new EventEmitter().on('close', timer.start().stop).emit('close', argument);
  }
  expect([timer.read().samples, errors]).toEqual([6, []]);
  for (const status of [200, 404]) timer.start().stop({ status });
  expect([timer.read().samples, messages(errors)]).toEqual([
    8,
    [expect.stringMatching(/must be a timer.*status: 200/)],
  ]);
});

test('time() hands back what is no function', async () => {
  const errors = collectErrors();
  expect(await Timer.builder().build().time(Promise.resolve('rows'))).toBe('rows');
  expect(errors.length).toBeLessThan(2);
});

test.each([
  ['a bad amount', () => new Counter(), (counter, i) => counter.increase(-1 - i), /amount/],
  ['a bad value', () => Timer.builder().build(), (timer) => timer.record(NaN), /NaN/],
  ['a bad severity', listenedEvents, (events) => events.register('x', 'warning'), /severity/],
  ['a missing value', () => Family.of(['a', 'b'], () => 1), (family, i) => family.withValues(i), /needs 2 values/],
  [
    'a mistyped tag',
    () => Family.of(['a', 'status'], () => 1),
    (family, i) => family.with({ a: i, stauts: 1 }),
    /"stauts".*"status"/,
  ],
])('%s is reported once', (_, create, slip, message) => {
  const errors = collectErrors();
  const object = create();
  for (let i = 0; i < 100; i++) slip(object, i);
  expect(messages(errors)).toEqual([expect.stringMatching(message)]);
});

test('a mistyped tag is reported even where the series with an empty tag exists', () => {
  const errors = collectErrors();
  const family = Family.of(['status'], () => new Counter());
  family.with({ status: '' });
  family.with({ status: undefined, user: 1 });
  expect(errors).toEqual([]);
  family.with({ stauts: 200 });
  expect(errors).toHaveLength(1);
});
