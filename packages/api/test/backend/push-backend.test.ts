import {
  Change,
  Check,
  Conditions,
  Counter,
  Events,
  Family,
  flatten,
  PushBackend,
  Timer,
  TimeSampler,
  Vibe,
} from '@vibe/api';
import { MemoryBackend } from '@vibe/backend-testkit';
import { expect, test, vi } from 'vitest';
import { advance, useFakeClock } from '../support/clock.js';
import { collectErrors, messages } from '../support/errors.js';

useFakeClock();

function setUp(...backends) {
  const builder = Vibe.builder();
  for (const backend of backends) builder.withBackend(backend);
  return builder.build();
}

const valuesAt = (memory, path) =>
  memory.samples.filter((s) => s.path === path).map(({ value }) => value.samples ?? value);
const after = (milliseconds, value = undefined) => new Promise((resolve) => setTimeout(resolve, milliseconds, value));

test('destroy takes one last sample of each export, also of a sampler that two backends share', async () => {
  const backends = [new MemoryBackend(), new MemoryBackend()];
  const vibe = setUp(...backends);
  const counter = vibe.export(new Counter()).at('total').done().get();
  const sampler = TimeSampler.forProbe(counter).build();
  vibe.export(sampler).at('sampled').done();
  vibe.export(sampler.apply(Change.change())).at('change').done();
  await advance(0);
  counter.increase(3);
  await vibe.destroy();
  for (const memory of backends) {
    expect(['total', 'sampled', 'change'].map((path) => valuesAt(memory, path))).toEqual([[0, 3], [0, 3], [3]]);
  }
});

test('what is recorded during the last flush is delivered by the close', async () => {
  class Slow extends MemoryBackend {
    deliver = () => after(100);
  }
  const memory = new Slow();
  const vibe = setUp(memory);
  const timer = vibe.export(Timer.builder().build()).at('timer').done().get();
  const counter = vibe.export(new Counter()).at('counter').done().get();
  timer.record(1);
  const destroyed = vibe.destroy();
  await advance(50);
  timer.record(1);
  counter.increase();
  await Promise.all([destroyed, advance(200)]);
  expect([valuesAt(memory, 'timer'), valuesAt(memory, 'counter')]).toEqual([
    [1, 1],
    [0, 1],
  ]);
});

test('removing an export or a member delivers what came since its last sample', async () => {
  const memory = new MemoryBackend();
  const vibe = setUp(memory);
  const timers = vibe
    .export(Family.of(['a'], () => Timer.builder().build()))
    .at('timers')
    .done()
    .get();
  timers.with({ a: 1 }).record(5);
  timers.clear();
  vibe
    .export(() => after(100, 7))
    .at('async')
    .done()
    .remove();
  await Promise.all([vibe.destroy(), advance(20_000)]);
  expect([valuesAt(memory, 'timers'), valuesAt(memory, 'async')]).toEqual([[1], [7]]);
});

test('a check is sampled at each change and each interval, never while unknown, and only an alert gives events', async () => {
  const memory = new MemoryBackend({ interval: '1m' });
  const vibe = setUp(memory);
  let isDown = undefined;
  const down = Check.builder()
    .whenSupplier(() => isDown)
    .withCheckInterval('25s')
    .done();
  vibe.export(down.build()).at('plain').done();
  vibe.export(down.withSeverity('ERROR').build()).at('alert').done();
  await advance(70_000);
  isDown = true;
  await advance(60_000);
  expect(valuesAt(memory, 'plain')).toEqual([true, true]);
  expect(memory.events).toMatchObject([{ path: 'alert', severity: 'ERROR', message: 'Check is met' }]);
  await vibe.destroy();
});

test('the last flush and the close share one deadline, of which a hanging probe gets half at most', async () => {
  const errors = collectErrors();
  class Sink extends PushBackend {
    openSamples = () => ({ write() {} });
    deliver = vi.fn(() => after(300));
    stop = vi.fn();
  }
  const sink = new Sink({ flushTimeout: '2s' });
  const vibe = setUp(sink);
  vibe
    .export(() => new Promise(() => {}))
    .at('hangs')
    .done();
  await Promise.all([vibe.destroy(), advance(2000)]);
  expect([sink.deliver.mock.calls, sink.stop.mock.calls]).toEqual([[[1000]], [[700]]]);
  expect(messages(errors)).toEqual(['The probe of hangs: no answer within 1000 ms, so Sink goes on without its value']);
});

test('a writer that fails is reported with the backend and the path', async () => {
  const errors = collectErrors();
  class Sink extends PushBackend {
    openEvents = () => ({ write: () => Promise.reject(new Error('disk full')) });
  }
  await using vibe = setUp(new Sink());
  vibe.export(Events.builder().build()).at('orders').done().get().register('x');
  await advance(0);
  expect(messages(errors)).toEqual(['Sink, writing orders: disk full']);
});

test('flatten keeps the scalars, and survives a cycle', () => {
  const shared = { n: 0 };
  const value = { a: { b: false, none: undefined, nothing: null, shared }, shared, f() {} };
  value.self = value;
  expect(flatten(value)).toEqual([
    ['a_b', false],
    ['a_shared_n', 0],
    ['shared_n', 0],
  ]);
  expect(flatten('text')).toEqual([['', 'text']]);
});

test.each([
  ['its probe', (builder, counter) => builder.whenProbe(counter).withCheckInterval('10s')],
  ['a sampler', (builder, counter) => builder.whenTimeSampler(TimeSampler.forProbe(counter).build())],
])('a flush takes no rate over a moment, so it sets off no check on %s', async (_, source) => {
  const memory = new MemoryBackend();
  const vibe = setUp(memory);
  const counter = new Counter();
  const stalled = source(Check.builder(), counter).apply(Change.perSecond()).is(Conditions.below(1));
  vibe.export(stalled.withSeverity('ERROR').build()).at('stalled').done();
  vibe.export(counter.apply(Change.perSecond())).at('rate').done();
  await advance(9000);
  counter.increase(90);
  await vibe.flush();
  await advance(1);
  await vibe.flush();
  expect(valuesAt(memory, 'rate')).toEqual([10]);
  await advance(1500);
  await vibe.destroy();
  expect([memory.events, memory.lastValue('stalled')]).toEqual([[], false]);
});

test('an alert that is on before it is exported is delivered', async () => {
  const memory = new MemoryBackend();
  const check = Check.builder()
    .whenSupplier(() => true)
    .done()
    .withSeverity('ERROR')
    .build();
  using running = check.start();
  await advance(0);
  const vibe = setUp(memory);
  vibe.export(check).at('down').done();
  await vibe.destroy();
  expect(memory.events).toMatchObject([{ message: 'Check is met' }]);
});

test('only one flush waits for a probe that hangs, and it is asked again once it has answered', async () => {
  collectErrors();
  const memory = new MemoryBackend({ interval: '1d' });
  const vibe = setUp(memory);
  vibe
    .export(vi.fn(() => 2).mockImplementationOnce(() => after(5000, 1)))
    .at('slow')
    .done();
  await Promise.all([vibe.flush(), advance(2000)]);
  await vibe.flush();
  await advance(3000);
  await vibe.destroy();
  expect(valuesAt(memory, 'slow')).toEqual([1, 2]);
});

test('flatten takes a Map as a snapshot, and a Date as its time', () => {
  expect(flatten(new Map([[7, { since: new Date(5) }]]))).toEqual([['7_since', 5]]);
});
