import { Events, EventSeverity } from '@vibe/api';
import { expect, test } from 'vitest';
import { MIDNIGHT, useFakeClock } from '../support/clock.js';
import { collectErrors } from '../support/errors.js';

useFakeClock();

function listened(events = Events.builder().build()) {
  const heard = [];
  events.addListener((event) => heard.push(event));
  return { events, heard };
}

test("an event's severity is its own, or the builder's, or INFO", () => {
  const plain = listened();
  const warnings = listened(Events.builder().withSeverity(EventSeverity.WARN).create());
  plain.events.register('a');
  warnings.events.register('b');
  warnings.events.register('c', EventSeverity.CRITICAL);
  expect(plain.heard).toEqual([{ time: MIDNIGHT, severity: 'INFO', data: 'a', message: 'a' }]);
  expect(warnings.heard.map(({ severity }) => severity)).toEqual(['WARN', 'CRITICAL']);
});

const circular = { id: 1 };
circular.self = circular;

test.each([
  ['an error', new Error('no disk'), 'no disk'],
  ['an error with no message', new TypeError(), 'TypeError'],
  ['its own text', { toHumanReadable: () => 'Order 7' }, 'Order 7'],
  [
    "a class's toString()",
    new (class {
      toString = () => 'Order 8';
    })(),
    'Order 8',
  ],
  ['an inherited toString()', Object.create({ toString: () => 'Order 9' }), 'Order 9'],
  ['an array', [1, [2]], '[ 1, [ 2 ] ]'],
  ['a buffer', Buffer.from('a'), '<Buffer 61>'],
  ['an object', { list: Array(10).fill(1), big: 1n }, '{ list: [ 1, 1, 1, 1, 1, 1, 1, 1, 1, 1 ], big: 1n }'],
  ['a circular object', circular, '<ref *1> { id: 1, self: [Circular *1] }'],
  ['a nested error', { cause: new Error('x') }, expect.stringMatching(/^\{ cause: +Error: x [^\n]+$/)],
  ['nothing', undefined, 'undefined'],
])('the message of %s', (_, data, message) => {
  const { events, heard } = listened();
  events.register(data);
  expect(heard[0].message).toEqual(message);
});

test('an event says when its message is only its data on one line', () => {
  const { events, heard } = listened();
  for (const data of [{ id: 1 }, 5, 'text', new Error('x'), { toHumanReadable: () => 'x' }]) events.register(data);
  expect(heard.map(({ isMessageDerived }) => isMessageDerived === true)).toEqual([true, true, false, false, false]);
});

test('a bad severity or a failing message is reported, and the event still goes out', () => {
  const errors = collectErrors();
  const { events, heard } = listened();
  events.register('a', 'warning');
  events.register({ toHumanReadable: () => null.text });
  expect([heard.map(({ severity }) => severity), errors.length]).toEqual([['INFO', 'INFO'], 2]);
});

test('its probes count in total and since the last sample', () => {
  const events = Events.builder().build();
  const sampler = events.getEventsProbe().create();
  const counts = [2, 0, 1].map((count) => {
    for (let i = 0; i < count; i++) events.register('x');
    return sampler.sample();
  });
  expect([counts, events.getTotalEventsProbe().read()]).toEqual([[2, 0, 1], 3]);
});

test('a listener that is released during an event does not hear it', () => {
  const events = Events.builder().build();
  const heard = [];
  events.addListener(() => second.release());
  const second = events.addListener((event) => heard.push(event));
  events.register('x');
  expect(heard).toEqual([]);
});
