import {
  Change,
  Check,
  Counter,
  Events,
  Family,
  Gauge,
  Histogram,
  Probe,
  SampledProbe,
  Timer,
  TimeSampler,
} from '@vibe/api';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { setUp } from './support/set-up.ts';

afterEach(() => void vi.useRealTimers());

describe('probes', () => {
  test('counters and gauges are read at each scrape, which resets nothing', async () => {
    const { vibe, backend } = setUp();
    const counter = vibe.export(new Counter()).at('jobs').withDescription('Jobs done').done().get();
    vibe.export(new Gauge()).at('level').done().get().set(-1.5);
    counter.increase(2);
    await backend.metrics();
    counter.increase();
    expect(await backend.metrics()).toBe(
      '# HELP jobs_total Jobs done\n# TYPE jobs_total counter\njobs_total 3\n' +
        '# HELP level level\n# TYPE level gauge\nlevel -1.5\n',
    );
  });

  test('each leaf of a snapshot is a series, and what has no value is none', async () => {
    const { vibe, scrape } = setUp();
    const snapshot = { up: true, big: 5n, heap: { inUse: 1e21 }, version: '1.2', none: undefined, nil: null };
    vibe
      .export(() => snapshot)
      .at('a')
      .done();
    vibe
      .export(() => ({ nan: NaN, high: Infinity, low: -Infinity, huge: 10n ** 400n }))
      .at('b')
      .done();
    vibe
      .export(() => undefined)
      .at('c')
      .done();
    expect(await scrape()).toEqual([
      ...['a_up 1', 'a_big 5', 'a_heap_in_use 1e+21', 'a_version_info{value="1.2"} 1'],
      ...['b_nan NaN', 'b_high +Inf', 'b_low -Inf', 'b_huge +Inf'],
    ]);
  });

  test('a string that changes leaves no old series', async () => {
    const { vibe, scrape } = setUp();
    const states = ['starting', 'ready'];
    vibe
      .export(() => states.shift())
      .at('state')
      .done();
    expect(await scrape()).toEqual(['state_info{value="starting"} 1']);
    expect(await scrape()).toEqual(['state_info{value="ready"} 1']);
  });

  test('a failing probe costs its own series alone', async () => {
    const { vibe, scrape, errors } = setUp();
    const fail = () => {
      throw new Error('broken');
    };
    vibe.export(fail).at('throws').done();
    vibe
      .export(async () => fail())
      .at('rejects')
      .withTags({ a: 1 })
      .done();
    vibe
      .export(() => Object.defineProperty({}, 'x', { get: fail, enumerable: true }))
      .at('getter')
      .done();
    vibe
      .export(Probe.total(() => -1))
      .at('negative')
      .done();
    vibe
      .export(async () => 1)
      .at('fine')
      .done();
    expect(await scrape()).toEqual(['fine 1']);
    expect(errors).toEqual([
      'The probe of throws: broken',
      'The probe of getter: the key x is left out, as reading it failed (broken)',
      'The probe of rejects {a="1"}: broken',
      expect.stringContaining('negative: a total must be 0 or more, but is -1'),
    ]);
  });

  test('hanging probes share one timeout, and are neither asked nor awaited again until they answer', async () => {
    vi.useFakeTimers();
    const { vibe, scrape, errors } = setUp(PrometheusBackend.builder().withProbeTimeout('3s'));
    let answer;
    const probe = vi.fn(async () => 2).mockReturnValueOnce(new Promise((resolve) => (answer = resolve)));
    vibe.export(probe).at('slow').done();
    vibe
      .export(() => new Promise(() => {}))
      .at('hangs')
      .done();
    vibe
      .export(() => new Promise((resolve) => setTimeout(resolve, 2900, 1)))
      .at('inTime')
      .done();

    const first = scrape();
    await vi.advanceTimersByTimeAsync(3000);
    expect(await first).toEqual(['in_time 1']);
    const second = scrape();
    await vi.advanceTimersByTimeAsync(2900);
    expect(await second).toEqual(['in_time 1']);
    expect(probe).toHaveBeenCalledTimes(1);
    expect(errors).toEqual([expect.stringContaining('slow: no answer'), expect.stringContaining('hangs: no answer')]);

    answer(-1);
    await vi.advanceTimersByTimeAsync(0);
    const third = scrape();
    await vi.advanceTimersByTimeAsync(2900);
    expect(await third).toEqual(['slow 2', 'in_time 1']);
  });

  test('a crowd of scrapers shares scrapes, and none gets values from before its call', async () => {
    const { vibe, scrape } = setUp();
    const answers = [];
    vibe
      .export(() => new Promise((resolve) => answers.push(resolve)))
      .at('reads')
      .done();
    const first = scrape();
    await vi.waitUntil(() => answers.length === 1);
    const crowd = Promise.all(Array.from({ length: 50 }, scrape));
    answers[0](1);
    await vi.waitUntil(() => answers.length === 2);
    answers[1](2);
    expect(await first).toEqual(['reads 1']);
    expect(await crowd).toEqual(Array(50).fill(['reads 2']));
  });

  test('a large scrape lets other work run, and stays valid while members come and go', async () => {
    const { vibe, scrape } = setUp();
    const family = Family.of(['n'], () => new Counter(), { limit: Infinity });
    vibe.export(family).at('many').done();
    for (let n = 0; n < 50_000; n++) family.with({ n });
    let turns = 0;
    let immediate = setImmediate(function churn() {
      family.remove({ n: turns });
      family.with({ n: turns++ });
      immediate = setImmediate(churn);
    });
    const lines = await scrape();
    clearImmediate(immediate);
    expect(turns).toBeGreaterThan(0);
    expect(lines.length).toBeGreaterThanOrEqual(50_000 - turns);
  });
});

describe('what is sampled', () => {
  test('a sampled probe is sampled on the interval, not by scrapes, until it is removed', async () => {
    vi.useFakeTimers({ now: 0 });
    const { vibe, scrape } = setUp(PrometheusBackend.builder().withInterval('5s'));
    let reads = 0;
    const exported = vibe
      .export(Probe.of(() => 10 * ++reads).apply(Change.change()))
      .at('change')
      .done();
    await vi.advanceTimersByTimeAsync(1);
    expect(await scrape()).toEqual([]);
    await vi.advanceTimersByTimeAsync(5000);
    for (let i = 0; i < 2; i++) expect(await scrape()).toEqual(['change 10']);
    exported.remove();
    await vi.advanceTimersByTimeAsync(60_000);
    expect(await scrape()).toEqual([]);
    expect(reads).toBe(2);
  });

  test('a time sampler gives its latest sample, and a flush takes one', async () => {
    const { vibe, scrape } = setUp();
    vibe
      .export(
        TimeSampler.forProbe(async () => 4)
          .withInterval('1h')
          .build(),
      )
      .at('sampled')
      .done();
    await vibe.flush();
    expect(await scrape()).toEqual(['sampled 4']);
  });

  test('a sampler whose probe has come to fail shows no old value', async () => {
    const { vibe, scrape } = setUp();
    let read = async () => 4;
    vibe
      .export(SampledProbe.over(() => read()))
      .at('sampled')
      .done();
    await vibe.flush();
    expect(await scrape()).toEqual(['sampled 4']);
    read = () => Promise.reject(new Error('down'));
    await vibe.flush();
    expect(await scrape()).toEqual([]);
  });

  test('a check is 0 or 1, and absent while it is unknown', async () => {
    const { vibe, scrape } = setUp();
    let holds;
    const check = Check.builder()
      .whenSupplier(() => holds)
      .done()
      .build();
    vibe.export(check).at('busy').done();
    for (const [value, lines] of [
      [undefined, []],
      [false, ['busy 0']],
      [true, ['busy 1']],
      [undefined, []],
    ]) {
      holds = value;
      await check.sampleNow();
      expect(await scrape()).toEqual(lines);
    }
  });
});

test('events are counted by severity', async () => {
  const { vibe, scrape } = setUp();
  const exported = vibe.export(Events.builder().build()).at('alerts').done();
  for (const severity of ['WARN', 'WARN', undefined]) exported.get().register('text', severity);
  const counts = { DEBUG: 0, INFO: 1, WARN: 2, ERROR: 0, CRITICAL: 0 };
  expect(await scrape()).toEqual(Object.entries(counts).map(([name, n]) => `alerts_total{severity="${name}"} ${n}`));
  exported.remove();
  expect(await scrape()).toEqual([]);
});

describe('histograms', () => {
  test('a timer with buckets is a histogram in seconds, with what came before its export', async () => {
    const { vibe, scrape } = setUp();
    const timer = Timer.builder().withBuckets(0.07, '50ms', '1s').build();
    for (const milliseconds of [50, 450, 2000]) timer.record(milliseconds);
    vibe.export(timer).at('wait').withTags({ a: 1 }).done();
    expect(await scrape()).toEqual([
      'wait_seconds_bucket{a="1",le="0.00007"} 0',
      'wait_seconds_bucket{a="1",le="0.05"} 1',
      'wait_seconds_bucket{a="1",le="1"} 2',
      'wait_seconds_bucket{a="1",le="+Inf"} 3',
      'wait_seconds_sum{a="1"} 2.5',
      'wait_seconds_count{a="1"} 3',
    ]);
  });

  test('members may differ in their buckets and percentiles', async () => {
    const { vibe, scrape } = setUp();
    const bucketed = Family.of(['n'], ({ n }) => Histogram.builder().withBuckets(Number(n)).build());
    const summaries = Family.of(['n'], ({ n }) => Histogram.builder().withPercentiles(Number(n)).build());
    for (const family of [bucketed, summaries]) for (const n of [1, 2]) family.with({ n }).record(2);
    vibe.export(bucketed).at('b').done();
    vibe.export(summaries).at('s').done();
    expect((await scrape()).filter((line) => /(le|quantile)="\d/.test(line))).toEqual([
      'b_bucket{n="1",le="1"} 0',
      'b_bucket{n="2",le="2"} 1',
      's{n="1",quantile="0.01"} 2',
      's{n="2",quantile="0.02"} 2',
    ]);
  });

  test("a summary's quantiles cover the last minute or two, scraped or not, and its sum and count all time", async () => {
    vi.useFakeTimers();
    const { vibe, scrape } = setUp();
    const timer = vibe.export(Timer.builder().withPercentiles(50, 99.9).build()).at('wait').done().get();
    timer.record(9000);
    await vi.advanceTimersByTimeAsync(180_000);
    timer.record(250);
    const totals = ['wait_seconds_sum 9.25', 'wait_seconds_count 2'];
    const quantiles = ['wait_seconds{quantile="0.5"} 0.25', 'wait_seconds{quantile="0.999"} 0.25'];
    for (let i = 0; i < 2; i++) expect(await scrape()).toEqual([...quantiles, ...totals]);
    await vi.advanceTimersByTimeAsync(180_000);
    expect(await scrape()).toEqual(totals);
  });
});
