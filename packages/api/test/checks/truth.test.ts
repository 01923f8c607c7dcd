import { Average, Change, Check, Conditions, Counter, Probe, SampledProbe, Scale, TimeSampler, Vibe } from '@vibe/api';
import { MemoryBackend } from '@vibe/backend-testkit';
import { describe, expect, test, vi } from 'vitest';
import { advance, useFakeClock } from '../support/clock.js';
import { collectErrors, messages } from '../support/errors.js';
import { MINUTE, play } from '../support/play.js';

useFakeClock();

const after = (milliseconds, value = undefined) => new Promise((resolve) => setTimeout(resolve, milliseconds, value));

test('NaN is no value, so it resolves no alert', async () => {
  expect(await play('1nn10')).toMatchObject({ states: 'M??Mu', told: ['0 met', '4 unmet'] });
});

test('NaN that an operation gives is no value for the next, nor for a time sampler', async () => {
  const values = [4, -1, 16];
  const roots = Probe.of(() => values.shift()).apply(Math.sqrt);
  const sampler = roots.apply((root) => `${root}`).create();
  expect([sampler.sample(), sampler.sample(), sampler.sample()]).toEqual(['2', undefined, '4']);
  const timed = TimeSampler.forProbe(vi.fn(() => NaN).mockReturnValueOnce(1)).build();
  await timed.sampleNow();
  await timed.sampleNow();
  expect([timed.lastSample.value, timed.currentSample]).toEqual([1, undefined]);
});

describe.each([
  ['the check', (read) => Check.builder().whenProbe(read)],
  ['a sampler', (read) => Check.builder().whenTimeSampler(TimeSampler.forProbe(read).withInterval('1m').build())],
])('a window on %s', (_, source) => {
  const windowed = (read) => source(read).apply(Average.averageOver('4m'));

  test.each(['-', 'x', 'n'])('must fill again after a gap of %s', async (none) => {
    const { states, told } = await play(`00000${none.repeat(5)}11111`, undefined, windowed);
    expect([states, told]).toEqual(['????u?????????M', ['14 met']]);
  });

  test('must fill again after a gap of more than half of it, but not after one sample', async () => {
    expect((await play('00000--00000', undefined, windowed)).states).toBe('????u??????u');
    expect((await play('00000x00', undefined, windowed)).states).toBe('????u?uu');
  });
});

describe('a total that restarts', () => {
  const totals = () => [100, 160, 3, 63].reduce((read, total) => read.mockReturnValueOnce(total), vi.fn());

  test.each([
    ['a total', (read) => Probe.total(read)],
    ['a scaled one', (read) => Probe.total(read).apply(Scale.multiply(1))],
    ['an async one', (read) => Probe.total(async () => read())],
    ['a key of one', (read) => Probe.total(() => ({ sent: read() })).apply(({ sent }) => sent)],
    [
      'a merged one',
      (read) =>
        SampledProbe.merged()
          .add('a', Probe.total(read))
          .build()
          .apply(({ a }) => a),
    ],
  ])('gives no negative change, as %s', async (_, source) => {
    const sampler = source(totals()).apply(Change.change()).create();
    const changes = [];
    for (let i = 0; i < 4; i++) changes.push(await sampler.sample());
    expect(changes).toEqual([undefined, 60, undefined, 60]);
  });

  test('gives no negative rate behind a time sampler', async () => {
    const rates = [];
    const sampler = TimeSampler.forProbe(Probe.total(totals())).withInterval('1m').build();
    sampler.apply(Change.perSecond()).addListener(({ value }) => rates.push(value));
    await advance(3 * MINUTE);
    expect(rates).toEqual([1, 1]);
  });

  test('is not a level that falls', () => {
    const sampler = Probe.of(totals()).apply(Change.change()).create();
    expect([0, 1, 2].map(() => sampler.sample())).toEqual([undefined, 60, -157]);
  });
});

test('resolveAfter needs the condition to fail unbroken, and does not delay the alert', async () => {
  const played = await play('1001000x1000', (builder) => builder.resolveAfter('2m'));
  expect(played).toMatchObject({ states: 'MMMMMMu?MMMu', told: ['0 met', '6 unmet', '8 met', '11 unmet'] });
  expect((await play('100x000', (builder) => builder.resolveAfter('2m'))).states).toBe('MMM?MMu');
});

describe('metWhenUnknownFor', () => {
  const patient = (builder) => builder.metWhenUnknownFor('2m');

  test("fires with the probe's last error, and resolves once the probe is back", async () => {
    const { states, told, events } = await play('0x0xx--0', patient);
    expect([states, told]).toEqual(['u?u??MMu', ['5 met', '7 unmet']]);
    expect(events[0]).toMatchObject({ unknownFor: 2 * MINUTE, lastError: 'broken', value: undefined });
  });

  test('does not tell twice of a check that was met already', async () => {
    expect(await play('1xxx1', patient)).toMatchObject({ states: 'M??MM', told: ['0 met'] });
  });

  test('does not fire while a rate or a window is starting', async () => {
    const source = (read) => Check.builder().whenProbe(read).apply(Change.change()).apply(Average.averageOver('3m'));
    const { states } = await play('111111', (builder) => builder.metWhenUnknownFor(0), source);
    expect(states).toBe('????uu');
  });

  test('fires for a probe that hangs, and says so in its message', async () => {
    collectErrors();
    const memory = new MemoryBackend();
    const vibe = Vibe.builder().withBackend(memory).build();
    const hangs = Check.builder().whenSupplier(() => new Promise(() => {}));
    vibe.export(hangs.done().metWhenUnknownFor('2m').withSeverity('ERROR').build()).at('db').done();
    await advance(3 * MINUTE);
    expect(memory.events.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^Check is met \(no value for 2 min; last error: no answer by the time/),
    ]);
    await Promise.all([vibe.destroy(), advance(MINUTE)]);
  });
});

describe('a healthy probe does not look hung', () => {
  function setUp(takes, interval) {
    const vibe = Vibe.builder().withBackend(new MemoryBackend({ interval })).build();
    vibe
      .export(() => after(takes, 1))
      .at('slow')
      .done();
    return { vibe, errors: collectErrors() };
  }

  test('when a flush asks it just before its turn', async () => {
    const { vibe, errors } = setUp(200, '1s');
    await advance(1900);
    await Promise.all([vibe.flush(), advance(2000)]);
    await Promise.all([vibe.destroy(), advance(1000)]);
    expect(messages(errors)).toEqual([]);
  });

  test('when a flush has to wait for an earlier question first', async () => {
    const { vibe, errors } = setUp(1500, '1m');
    await advance(100);
    await Promise.all([vibe.flush(), advance(5000)]);
    await Promise.all([vibe.destroy(), advance(5000)]);
    expect(messages(errors)).toEqual([]);
  });
});

describe('skipChecks', () => {
  class Slow extends MemoryBackend {
    deliver = () => after(2000);
  }

  test.each([
    ['a Vibe', (vibe) => vibe],
    ['a scope', (vibe) => vibe.scope('db')],
  ])('lets %s end with no check judged, and with its last values', async (_, ownerOf) => {
    const memory = new Slow();
    const vibe = Vibe.builder().withBackend(memory).build();
    const owner = ownerOf(vibe);
    let connections = 1;
    const sampler = TimeSampler.forProbe(() => connections)
      .withInterval('1s')
      .build();
    const sources = [
      Check.builder().whenTimeSampler(sampler),
      Check.builder()
        .whenProbe(() => connections)
        .withCheckInterval('1s'),
    ];
    sources.forEach((source, i) =>
      owner
        .export(source.is(Conditions.below(1)).withSeverity('ERROR').build())
        .at(`down${i}`)
        .done(),
    );
    owner.export(sampler).at('connections').done();
    const counter = owner.export(new Counter()).at('queries').done().get();
    await advance(1500);
    connections = 0;
    counter.increase();
    await Promise.all([owner.destroy({ skipChecks: true }), advance(5000)]);
    await Promise.all([vibe.destroy(), advance(5000)]);
    expect(memory.events).toEqual([]);
    expect(memory.samples.findLast(({ path }) => path.endsWith('queries')).value).toBe(1);
  });
});

test('a time sampler that has stopped has no current sample', async () => {
  const sampler = TimeSampler.forProbe(() => 1).build();
  const running = sampler.start();
  await advance(0);
  running.release();
  expect([sampler.lastSample.value, sampler.currentSample]).toEqual([1, undefined]);
});

test('a schedule whose timers a test has cleared starts again', async () => {
  const every = (probe) => TimeSampler.forProbe(probe).withInterval('1s').build();
  every(() => 1).start();
  vi.clearAllTimers();
  await advance(5000);
  const probe = vi.fn(() => 1);
  every(probe).start();
  await advance(2000);
  expect(probe).toHaveBeenCalledTimes(3);
});
