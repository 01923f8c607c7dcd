import { Stopwatch, Timer } from '@vibe/api';
import { expect, test, vi } from 'vitest';
import { advance, useFakeClock } from '../support/clock.js';
import { collectErrors } from '../support/errors.js';

useFakeClock();

function listenedTimer() {
  const timer = Timer.builder().build();
  const timings = [];
  timer.addListener((milliseconds) => timings.push(milliseconds));
  return { timer, timings };
}

test('a stopwatch records once, however it is stopped', () => {
  const { timer, timings } = listenedTimer();
  {
    using early = timer.start();
    using untouched = timer.start();
    vi.advanceTimersByTime(25);
    early.stop();
    vi.advanceTimersByTime(5);
    expect(early.stop()).toBe(25);
  }
  expect(timings).toEqual([25, 30]);
});

test('a stopwatch can be given its timer at the end', () => {
  const { timer, timings } = listenedTimer();
  const stopwatch = Stopwatch.start();
  vi.advanceTimersByTime(7);
  expect([stopwatch.stop(timer), timings]).toEqual([7, [7]]);
});

test('time() passes on a result and a throw, and times both', () => {
  const { timer, timings } = listenedTimer();
  const failure = new Error('no');
  expect(timer.time(() => (vi.advanceTimersByTime(3), 'result'))).toBe('result');
  expect(() =>
    timer.time(() => {
      vi.advanceTimersByTime(4);
      throw failure;
    }),
  ).toThrow(failure);
  expect(timings).toEqual([3, 4]);
});

test('time() times a promise or a thenable until it settles', async () => {
  const { timer, timings } = listenedTimer();
  const then = vi.fn((resolve) => setTimeout(resolve, 10, 'rows'));
  const results = Promise.allSettled([
    timer.time(() => ({ then })),
    timer.time(() => new Promise((_, reject) => setTimeout(reject, 20, 'no'))),
  ]);
  await advance(20);
  expect(await results).toMatchObject([{ value: 'rows' }, { reason: 'no' }]);
  expect([timings, then.mock.calls.length]).toEqual([[10, 20], 1]);
});

test('its buckets are durations', () => {
  const timer = Timer.builder().withBuckets(0, '50ms', '1s').build();
  timer.record(50);
  expect(timer.read().buckets).toEqual({ 0: 0, 50: 1, 1000: 1 });
});

test('a listener hears of no bad value, and its own failure does not reach the timed code', () => {
  const errors = collectErrors();
  const { timer, timings } = listenedTimer();
  timer.addListener(() => {
    throw new Error('listener');
  });
  timer.record(-1);
  expect([timer.time(() => 'fine'), timings, errors.length]).toEqual(['fine', [0], 2]);
});
