import { Average, Check, Conditions, Gauge, Probe, SampledProbe, TimeSampler } from '@vibe/api';
import { expect, test, vi } from 'vitest';
import { advance, MIDNIGHT, useFakeClock } from '../support/clock.js';
import { collectErrors, messages } from '../support/errors.js';
import { MINUTE, play } from '../support/play.js';

useFakeClock();

test('listeners hear only of changes, starting from unmet', async () => {
  expect(await play('001100')).toMatchObject({ states: 'uuMMuu', told: ['2 met', '4 unmet'] });
});

test('it is unknown while its probe fails or has no value, which is no change', async () => {
  expect(await play('1x-10')).toMatchObject({ states: 'M??Mu', told: ['0 met', '4 unmet'] });
});

test('holdFor needs the condition unbroken, and does not delay the recovery', async () => {
  const played = await play('11011x1111x10', (builder) => builder.holdFor('2m'));
  expect(played).toMatchObject({ states: 'uuuuu?uuMM?Mu', told: ['8 met', '12 unmet'] });
});

test('it repeats in each state at its own pace', async () => {
  const { told, events } = await play('0000555550', (b) => b.whenMetRepeatEvery('2m').whenUnmetRepeatEvery('3m'));
  expect(told).toEqual(['3 still unmet', '4 met', '6 still met', '8 still met', '9 unmet']);
  expect(events[3]).toMatchObject({ since: MIDNIGHT + 4 * MINUTE, value: 5 });
});

const average = Average.averageOver('5m');
const perMinute = (probe) => TimeSampler.forProbe(probe).withInterval('1m');

test.each([
  ['the check', (b) => b.whenProbe(() => 1).apply(average)],
  [
    'its probe',
    (b) =>
      b.whenProbe(
        Probe.of(() => 1)
          .apply(average)
          .apply((value) => value),
      ),
  ],
  [
    'a merged member',
    (b) =>
      b
        .whenProbe(
          SampledProbe.merged()
            .add('a', Probe.of(() => 1).apply(average))
            .build(),
        )
        .apply(({ a }) => a),
  ],
  [
    "its sampler's builder",
    (b) =>
      b.whenTimeSampler(
        perMinute(() => 1)
          .apply(average)
          .build(),
      ),
  ],
  ['its sampler', (b) => b.whenTimeSampler(perMinute(() => 1).build()).apply(average)],
])('it is unknown until a window that is applied to %s is full', async (_, source) => {
  const check = source(Check.builder()).is(Conditions.above(0)).build();
  check.start();
  await advance(5 * MINUTE - 1);
  expect([check.state, check.isConditionsMet()]).toEqual(['unknown', false]);
  await advance(1);
  expect([check.state, check.isConditionsMet()]).toEqual(['met', true]);
});

test("a sampler's window that was full before the check started counts as full", async () => {
  const sampler = perMinute(() => 1)
    .apply(average)
    .build();
  sampler.start();
  await advance(5 * MINUTE);
  const check = Check.builder().whenTimeSampler(sampler).is(Conditions.above(0)).build();
  check.start();
  await advance(MINUTE);
  expect(check.state).toBe('met');
});

test('a supplier may be async, and one that hangs makes the check unknown', async () => {
  collectErrors();
  const supplier = vi.fn(() => new Promise(() => {})).mockResolvedValueOnce(true);
  const check = Check.builder().whenSupplier(supplier).withCheckInterval('1s').done().withSeverity('WARN').build();
  check.start();
  await advance(0);
  expect([check.state, check.severity]).toEqual(['met', 'WARN']);
  await advance(2000);
  expect(check.state).toBe('unknown');
});

test('it runs only while held, but sampleNow judges it at any time', async () => {
  const gauge = new Gauge();
  const check = Check.builder()
    .whenProbe(gauge)
    .is((value) => value === 0)
    .build();
  await advance(MINUTE);
  expect(check.state).toBe('unknown');
  await check.sampleNow();
  expect(check.state).toBe('met');
  const listener = vi.fn();
  const listening = check.addListener(listener);
  await advance(0);
  listening.release();
  expect([listener.mock.calls.length, check.state, vi.getTimerCount()]).toEqual([1, 'unknown', 0]);
});

test('a condition that gives no boolean is reported', async () => {
  const errors = collectErrors();
  const check = Check.builder()
    .whenProbe(() => 1)
    .is(async () => false)
    .build();
  await check.sampleNow();
  expect([check.state, messages(errors)]).toEqual(['unknown', [expect.stringMatching(/must be true or false/)]]);
});
