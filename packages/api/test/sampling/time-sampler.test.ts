import { Change, Counter, SampledProbe, Sum, TimeSampler } from '@vibe/api';
import { expect, test, vi } from 'vitest';
import { advance, MIDNIGHT, useFakeClock } from '../support/clock.js';
import { collectErrors, messages } from '../support/errors.js';

useFakeClock();

function listen(sampler) {
  const [seconds, values] = [[], []];
  const handle = sampler.addListener(({ time, value }) => {
    seconds.push((time - MIDNIGHT) / 1000);
    values.push(value);
  });
  return { seconds, values, handle };
}

const every = (interval, probe = () => 1) => TimeSampler.forProbe(probe).withInterval(interval).build();

test('it samples at its start, then on multiples of 10 seconds', async () => {
  await advance(3000);
  const sampler = TimeSampler.forProbe(() => 1).build();
  const { seconds } = listen(sampler);
  await advance(30_000);
  expect(seconds).toEqual([3, 10, 20, 30]);
  expect(sampler.lastSample).toEqual({ time: MIDNIGHT + 30_000, value: 1 });
});

test('it skips a first multiple that is less than half an interval away', async () => {
  await advance(7000);
  const { seconds } = listen(every('10s'));
  await advance(25_000);
  expect(seconds).toEqual([7, 20, 30]);
});

test('an interval may be longer than setTimeout allows', async () => {
  vi.setSystemTime(0);
  const { values } = listen(every('30d'));
  await advance(61 * 86_400_000);
  expect(values).toHaveLength(3);
});

test('it runs only while it is held, and then releases its sampler', async () => {
  const [sample, release] = [vi.fn(() => 1), vi.fn()];
  const sampler = every(
    '1s',
    SampledProbe.of(() => ({ sample, release })),
  );
  await advance(2000);
  const holds = [sampler.start(), sampler.apply(Change.change()).start()];
  await advance(1000);
  holds[0].release();
  holds[0].release();
  await advance(1000);
  holds[1].release();
  await advance(5000);
  expect([sample.mock.calls.length, release.mock.calls.length, vi.getTimerCount()]).toEqual([3, 1, 0]);
});

test('samplers of one interval share one timer', async () => {
  for (let i = 0; i < 100; i++) every('1s').start();
  await advance(0);
  expect(vi.getTimerCount()).toBe(1);
});

test.each([3_600_500, -3_600_500])('it survives a jump of the wall clock by %d ms', async (jump) => {
  const { seconds, values } = listen(
    TimeSampler.forProbe(() => performance.now())
      .apply(Change.perSecond())
      .build(),
  );
  await advance(15_000);
  vi.setSystemTime(Date.now() + jump);
  await advance(26_000);
  expect(values).toEqual([1000, 1000, 1000, 1000]);
  expect(Math.abs(seconds.at(-1) % 10)).toBe(0);
});

test('a probe that has not answered is reported once, is not asked again, and delays no other', async () => {
  const errors = collectErrors();
  const slow = vi.fn(() => new Promise((resolve) => setTimeout(resolve, 3500, 1)));
  const late = listen(TimeSampler.forProbe(slow).withInterval('1s').withName('db/size').build());
  const other = listen(every('1s'));
  await advance(3600);
  expect([slow.mock.calls.length, late.seconds, other.seconds]).toEqual([1, [0], [0, 1, 2, 3]]);
  expect(messages(errors)).toEqual([expect.stringMatching(/^The probe of db\/size: no answer/)]);
  await advance(400);
  expect(slow).toHaveBeenCalledTimes(2);
});

test('sampleNow gives a reading that is no older than the call', async () => {
  let level = 1;
  const sampler = every('1m', () => new Promise((resolve) => setTimeout(resolve, 100, level)));
  const { values } = listen(sampler);
  await advance(50);
  level = 2;
  await Promise.all([sampler.sampleNow(), sampler.sampleNow(), advance(200)]);
  expect(values).toEqual([1, 2]);
});

test('sampleNow works on a sampler that nothing holds, and starts no timer', async () => {
  const counter = new Counter();
  const changes = every('1s', counter).applyResampling(Change.change());
  await changes.sampleNow();
  counter.increase(3);
  await changes.sampleNow();
  expect([changes.lastSample.value, vi.getTimerCount()]).toEqual([3, 0]);
});

test('the last sample outlasts a spell with no value, but the current one does not', async () => {
  const sampler = every('1s', vi.fn().mockReturnValueOnce(5));
  await sampler.sampleNow();
  expect(sampler.currentSample.value).toBe(5);
  await sampler.sampleNow();
  expect([sampler.lastSample.value, sampler.currentSample]).toEqual([5, undefined]);
});

test('a failing probe, operation or listener is reported, and the rest go on', async () => {
  const errors = collectErrors();
  const fail = (message) => () => {
    throw new Error(message);
  };
  const sampler = every('1s', vi.fn(() => 1).mockImplementationOnce(fail('probe')));
  sampler.addListener(fail('listener'));
  sampler.addListener(async () => fail('async listener')());
  sampler.apply(fail('operation')).start();
  const { seconds } = listen(sampler);
  await advance(1000);
  expect(seconds).toEqual([1]);
  expect(errors.map(({ cause }) => cause.message)).toEqual(['probe', 'listener', 'operation', 'async listener']);
});

test("a timer's jitter does not change how many samples a window holds", async () => {
  const fakeTimeout = setTimeout;
  let calls = 0;
  vi.stubGlobal('setTimeout', (callback, delay) => fakeTimeout(callback, delay + ((calls++ * 7) % 5)));
  const { values } = listen(
    TimeSampler.forProbe(() => 1)
      .apply(Sum.sumOver('1m'))
      .build(),
  );
  await advance(600_000);
  vi.unstubAllGlobals();
  expect(new Set(values.slice(7))).toEqual(new Set([6]));
});
