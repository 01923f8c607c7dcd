import { cpSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { projectWithEverything } from '../support/installs.js';

let project, ours, theirs, load;

// The backends stand on `ours`, and `theirs` is a second install of the same tarball.
beforeAll(async () => {
  project = await projectWithEverything();
  load = createRequire(join(project.folder, 'main.js'));
  ours = load('@vibe/api');
  cpSync(dirname(load.resolve('@vibe/api/package.json')), join(project.folder, 'node_modules/second'), {
    recursive: true,
  });
  theirs = load('second');
  expect(theirs.Counter).not.toBe(ours.Counter);
});
afterAll(() => project[Symbol.dispose]());

test.each([
  ['the objects', () => [theirs, ours]],
  ['the backends', () => [ours, theirs]],
  ['the objects and the Vibe', () => [theirs, theirs]],
])('every kind arrives where %s are foreign', async (_, copies) => {
  const [maker, exporter] = copies();
  const other = maker === ours ? theirs : ours;
  const errors = [];
  using _listening = ours.onError((error) => errors.push(error));
  const memory = new (load('@vibe/backend-testkit').MemoryBackend)();
  const prometheus = load('@vibe/backend-prometheus').PrometheusBackend.builder().build();
  const jmx = load('@vibe/backend-jmx').JmxBackend.builder().withPort(false).withHttpPort(0).build();
  const vibe = exporter.Vibe.builder().withBackend(memory).withBackend(prometheus).withBackend(jmx).build();
  const put = (path, object) => vibe.export(object).at(path).done().get();

  const gauge = put('gauge', new maker.Gauge());
  gauge.set(7);
  put('counter', new maker.Counter()).increase(3);
  put('timer', maker.Timer.builder().withBuckets('1s').build()).record(500);
  put('sizes', maker.Histogram.builder().build()).record(9);
  put(
    'counters',
    maker.Family.of(['a'], () => new other.Counter()),
  )
    .withValues('x')
    .increase(2);
  put(
    'timers',
    maker.Family.of(['a'], () => other.Timer.builder().build()),
  )
    .withValues('x')
    .record(250);
  put(
    'merged',
    maker.Probe.merged()
      .add(
        'inner',
        other.Probe.of(() => 4),
      )
      .build(),
  );
  put('peak', gauge.apply(other.Range.max()));
  const sampler = put('sampler', other.TimeSampler.forProbe(gauge).withInterval('1h').build());
  const check = maker.Check.builder().whenTimeSampler(sampler).is(other.Conditions.above(5));
  put('check', check.withSeverity(other.EventSeverity.ERROR).build());
  put('events', maker.Events.builder().build()).register('seen', other.EventSeverity.WARN);
  other.NodeProbes.exportTo(vibe);
  load('@vibe/measure').measure.exportTo(vibe);
  await vibe.ready();
  await vibe.flush();

  expect(['gauge', 'counter', 'merged', 'peak', 'sampler'].map((path) => memory.lastValue(path))).toEqual([
    7,
    3,
    { inner: 4 },
    7,
    7,
  ]);
  expect(memory.lastValue('counters', { a: 'x' })).toBe(2);
  const timings = memory.samples.filter(({ path, value }) => path === 'timers' && value.samples > 0);
  expect(timings).toMatchObject([{ tags: { a: 'x' }, value: { samples: 1, total: 250 } }]);
  expect(memory.events.map(({ path }) => path).sort()).toEqual(['check', 'events']);
  expect((await prometheus.metrics()).split('\n')).toEqual(
    expect.arrayContaining([
      'counter_total 3',
      'counters_total{a="x"} 2',
      'timer_seconds_bucket{le="1"} 1',
      'timers_seconds_sum{a="x"} 0.25',
      'sizes_sum 9',
      'sampler 7',
      'check 1',
      expect.stringMatching(/^node_uptime_seconds /),
    ]),
  );
  const read = await fetch(`http://127.0.0.1:${jmx.httpPort}/jolokia/read/vibe:name=timer/total`);
  expect((await read.json()).value).toBe(500);
  await vibe.destroy();
  expect(errors).toEqual([]);
});

test("a histogram merges the other copy's", () => {
  const [mine, foreign] = [ours.Timer.builder().build(), theirs.Timer.builder().build()];
  foreign.record(5);
  mine.merge(foreign.toJSON());
  expect(mine.read().total).toBe(5);
});

test('one onError hears both copies, and knows their errors', () => {
  const errors = [];
  using _listening = ours.onError((error) => errors.push(error));
  for (const copy of [ours, theirs]) new copy.Counter().increase(NaN);
  expect(errors.map((error) => error instanceof ours.VibeError && error.code)).toEqual(
    Array(2).fill('VIBE_INVALID_ARGUMENT'),
  );
});
