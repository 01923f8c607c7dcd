import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { onError } from '@vibe/api';
import { FailedLogins } from '../../src/server/failed-logins.js';
import { LoginThrottle } from '../../src/server/login-throttle.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function start() {
  const throttle = new LoginThrottle();
  /** Its `verdict` is set once there is one. */
  function attempt(isRight, { address = 'a', socket = {}, traits = '' } = {}) {
    const outcome = { verdict: undefined };
    void throttle.judge('ops', isRight, { address, socket, traits }).then((verdict) => (outcome.verdict = verdict));
    return outcome;
  }
  const guess = (times, source) => Array.from({ length: times }, () => attempt(false, source));
  return { attempt, guess };
}

const pass = (milliseconds) => vi.advanceTimersByTimeAsync(milliseconds);
const count = (outcomes, wanted) => outcomes.filter(({ verdict }) => verdict === wanted).length;

test('ten logins fail in a second at most, from however many addresses', async () => {
  const { guess } = start();
  const guesses = ['a', 'b', 'c'].flatMap((address) => guess(20, { address }));
  for (const failed of [9, 19, 29]) {
    await pass(1000);
    expect(count(guesses, 'wrong')).toBe(failed);
  }
});

test('a right guess waits for the wrong ones before it, and is then let in', async () => {
  const { attempt, guess } = start();
  guess(10);
  const right = attempt(true);
  await pass(1000);
  expect(right.verdict).toBeUndefined();
  await pass(100);
  expect(right.verdict).toBe('right');
});

test('whoever has logged in does not wait, but a stranger behind the same proxy does', async () => {
  const { attempt, guess } = start();
  const first = attempt(true);
  await pass(0);
  guess(50);
  const outcomes = [first, attempt(true), attempt(true, { traits: 'another' }), attempt(true, { address: 'b' })];
  await pass(0);
  expect(outcomes.map(({ verdict }) => verdict)).toEqual(['right', 'right', undefined, undefined]);
});

test('a flood is bounded, and keeps no other address out', async () => {
  const { attempt, guess } = start();
  const guesses = guess(1000);
  const other = attempt(true, { address: 'b' });
  await pass(250);
  expect([count(guesses, 'busy'), other.verdict]).toEqual([800, 'right']);
});

test('a flood that passes for a known client cannot pick out the right password', async () => {
  const { attempt, guess } = start();
  const socket = {};
  attempt(true, { socket });
  await pass(0);
  guess(300);
  const [guessed, onItsConnection] = [attempt(true), attempt(true, { socket })];
  await pass(0);
  expect([guessed.verdict, onItsConnection.verdict]).toEqual(['busy', 'right']);
});

test('failures are reported at once, then by the minute, and at the end', async () => {
  const reports = [];
  using _listening = onError(({ message }) => reports.push(message.replace('The JMX backend: ', '')));
  const failures = new FailedLogins();
  for (const address of 'aabcdefgh') failures.add(address);
  expect(reports).toEqual(['A login failed, from a']);
  await pass(60_000);
  failures.add('z');
  failures.close();
  expect(reports.slice(1)).toEqual(['8 logins failed, from a, b, c, d, e, others', 'A login failed, from z']);
});
