import { Change, Counter, Gauge, Probe, SampledProbe, Scale } from '@vibe/api';
import { expect, test, vi } from 'vitest';
import { advance, useFakeClock } from '../support/clock.js';
import { collectErrors, messages } from '../support/errors.js';

useFakeClock();

const fail = () => {
  throw new Error('broken');
};

test('a counter grows, and reports what it cannot count', () => {
  const errors = collectErrors();
  const counter = new Counter();
  counter.increase();
  counter.increase(2.5);
  for (const amount of [-1, NaN, Infinity, '3', 4n, null]) counter.increase(amount);
  expect([counter.read(), counter.monotonic, errors.length]).toEqual([3.5, true, 6]);
  expect(errors[0].message).toBe('Counter: the amount must be a finite number of 0 or more, but is -1');
});

test('a gauge moves both ways, and reports what is no amount', () => {
  const errors = collectErrors();
  const gauge = new Gauge();
  gauge.set(5);
  gauge.increase();
  gauge.decrease(10);
  for (const method of ['set', 'increase', 'decrease']) gauge[method](NaN);
  expect([gauge.read(), errors.length]).toEqual([-4, 3]);
});

test('a probe is as synchronous as its source', async () => {
  expect(
    Probe.of(() => 2)
      .apply(Scale.multiply(2))
      .create()
      .sample(),
  ).toBe(4);
  await expect(
    Probe.of(async () => 2)
      .apply(Scale.multiply(2))
      .create()
      .sample(),
  ).resolves.toBe(4);
});

test('only a total is monotonic, merged or not', () => {
  const total = Probe.total(() => 1);
  const probes = [total, Probe.of(() => 1), Probe.merged().add('a', total).build()];
  probes.push(Probe.merged().add('a', total).add('b', new Gauge()).build());
  expect(probes.map((probe) => probe.monotonic)).toEqual([true, false, true, false]);
});

test('each sampler has state of its own', () => {
  const counter = new Counter();
  const change = counter.apply(Change.change());
  const [first, second] = [change.create(), change.create()];
  first.sample();
  counter.increase(5);
  expect([first.sample(), second.sample()]).toEqual([5, undefined]);
});

test('an operation is spared a missing value', () => {
  const operation = vi.fn();
  expect(
    Probe.of(() => undefined)
      .apply(operation)
      .create()
      .sample(),
  ).toBeUndefined();
  expect(operation).not.toHaveBeenCalled();
});

test('a merged probe takes functions and own objects, and a failing member loses only its key', () => {
  const errors = collectErrors();
  const own = {
    size: 2,
    read() {
      return this.size;
    },
  };
  const merged = Probe.merged()
    .add('a', () => 1)
    .add('b', fail)
    .add('__proto__', own)
    .add('none', () => undefined);
  expect(Object.entries(merged.build().read())).toEqual([
    ['a', 1],
    ['__proto__', 2],
  ]);
  expect(messages(errors)).toEqual(['The member "b" of a merged probe: broken']);
});

test('a member that rejects or hangs loses only its key, and is not asked again while it hangs', async () => {
  const errors = collectErrors();
  const hangs = vi.fn(() => new Promise(() => {}));
  const merged = Probe.merged()
    .add('a', async () => 1)
    .add('b', async () => fail())
    .add('c', hangs)
    .build();
  const reading = merged.read();
  await advance(1000);
  expect([await reading, await merged.read()]).toEqual([{ a: 1 }, { a: 1 }]);
  expect(hangs).toHaveBeenCalledOnce();
  expect(messages(errors)).toContainEqual(expect.stringMatching(/"c".*no answer within 1000 ms/));
});

test('a merged sampler releases its members', () => {
  const release = vi.fn();
  const own = { create: () => ({ sample: () => 1, release }) };
  const sampler = SampledProbe.merged()
    .add('own', own)
    .add('plain', () => 'x')
    .build()
    .create();
  expect(sampler.sample()).toEqual({ own: 1, plain: 'x' });
  sampler.release();
  expect(release).toHaveBeenCalledOnce();
});

test.each([
  [() => Probe.of(5), /must be a function, but is 5/],
  [() => Probe.merged().add('a', {}), /object with read\(\)/],
  [() => Probe.merged().add('a', fail).add('a', fail), /neither empty nor taken, but is 'a'/],
  [() => new Counter().apply('perSecond'), /such as Change.perSecond\(\)/],
])('a mistake in set-up throws at once: %s', (setUp, message) => {
  expect(setUp).toThrow(
    expect.objectContaining({ code: 'VIBE_INVALID_ARGUMENT', message: expect.stringMatching(message) }),
  );
});
