import { Check, Conditions, Events, Timer, Vibe } from '@vibe/api';
import { LoggingBackend } from '@vibe/backend-logging';
import fc from 'fast-check';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';

let lines;

beforeEach(() => {
  vi.useFakeTimers({ now: Date.UTC(2026, 0, 1) });
  lines = [];
  for (const level of ['debug', 'info', 'warn', 'error']) {
    vi.spyOn(console, level).mockImplementation((line) => lines.push({ level, line }));
  }
  // Registered first, so it runs after the test's Vibe has logged its last sample.
  onTestFinished(() => {
    vi.restoreAllMocks();
    vi.useRealTimers();
  });
});

function vibeWith(builder) {
  const vibe = Vibe.builder().withBackend(builder.build()).build();
  onTestFinished(() => vibe.destroy());
  return vibe;
}

const texts = () => lines.map(({ line }) => line.replace(/^\S+ /, ''));

test('a sample is one line with its time, path, tags and value', async () => {
  const vibe = vibeWith(LoggingBackend.builder().logSamples().withInterval('1m'));
  vibe
    .export(() => 42)
    .at('queue', 'length')
    .withTags({ shard: 1, zone: 'north east' })
    .done();
  await vi.advanceTimersByTimeAsync(60_000);
  expect(lines.map(({ line }) => line)).toEqual([
    '2026-01-01T00:00:00.000Z INFO  queue/length {shard=1 zone="north east"}  42',
    '2026-01-01T00:01:00.000Z INFO  queue/length {shard=1 zone="north east"}  42',
  ]);
});

test.each([
  [50_567_890, 'bytes', '48.2MiB'],
  [12, 'bytes', '12B'],
  [0.12345, 'ratio', '12.3%'],
  [1500, 'milliseconds', '1.5s'],
  [123_456_789, undefined, '123456789'],
  [1 / 3, undefined, '0.3333'],
  [NaN, 'bytes', 'NaN'],
  [2n ** 64n, undefined, '18446744073709551616'],
  ['two words', undefined, '"two words"'],
  [{ pool: { idle: 1, note: undefined }, up: false }, undefined, 'pool.idle=1 up=false'],
])('%s in %s reads %s', async (value, unit = 'things', expected) => {
  const vibe = vibeWith(LoggingBackend.builder().logSamples());
  vibe
    .export(() => value)
    .at('x')
    .withUnit(unit)
    .done();
  await vibe.flush();
  expect(texts()).toEqual([`INFO  x  ${expected}`]);
});

test("a timer's counts have no unit", async () => {
  const vibe = vibeWith(LoggingBackend.builder().logSamples());
  vibe.export(Timer.builder().withPercentiles(50).withBuckets('1s').build()).at('db').done().get().record(2);
  await vibe.flush();
  const figures = 'samples=1 total=2ms average=2ms min=2ms max=2ms deviation=0ms p50=2ms buckets.1000=1';
  expect(texts()).toEqual([`INFO  db  ${figures}`]);
});

test('by default it logs events alone, each at its level, and reads no probe', async () => {
  const vibe = vibeWith(LoggingBackend.builder());
  const probe = vi.fn(() => 1);
  vibe.export(probe).at('x').done();
  const events = vibe.export(Events.builder().build()).at('jobs').done().get();
  for (const severity of ['DEBUG', 'INFO', 'WARN', 'ERROR', 'CRITICAL']) events.register('done', severity);
  await vibe.flush();
  expect(lines.map(({ level }) => level)).toEqual(['debug', 'info', 'warn', 'error', 'error']);
  expect(texts().at(-1)).toBe('CRITICAL jobs  done');
  expect(probe).not.toHaveBeenCalled();
});

test('with logSamples alone it logs no events', () => {
  vibeWith(LoggingBackend.builder().logSamples())
    .export(Events.builder().build())
    .at('jobs')
    .done()
    .get()
    .register('x');
  expect(lines).toEqual([]);
});

test("every check's changes are events, and a recovery is no error", async () => {
  const vibe = vibeWith(LoggingBackend.builder());
  let load = 2 / 3;
  const busy = () =>
    Check.builder()
      .whenProbe(() => load)
      .is(Conditions.above(0.5));
  vibe.export(busy().build()).at('plain').done();
  vibe.export(busy().withSeverity('ERROR').build()).at('alert').done();
  await vibe.flush();
  load = 0;
  await vibe.flush();
  expect(texts()).toEqual([
    'INFO  plain  Check is met (value: 0.6667)',
    'ERROR alert  Check is met (value: 0.6667)',
    'INFO  plain  Check is no longer met (value: 0)',
    'INFO  alert  Check is no longer met (value: 0)',
  ]);
});

test('no text can end the line or reach the terminal as a command', async () => {
  const vibe = vibeWith(LoggingBackend.builder().logSamples().logEvents());
  const text = fc.string({ unit: fc.constantFrom(...'a "\\\n\r\x1b\x9b\u2028\u202e%s'), minLength: 1 });
  fc.assert(
    fc.property(text, (awkward) => {
      lines.length = 0;
      const events = vibe
        .export(Events.builder().build())
        .at(awkward)
        .withTags({ [awkward]: awkward })
        .done();
      events.get().register(awkward);
      events.remove();
      vibe
        .export(() => ({ [awkward]: awkward }))
        .at('x')
        .done()
        .remove();
      expect(lines).toHaveLength(2);
      for (const { line } of lines) expect(line).toMatch(/^[ -~]+$/);
    }),
  );
});

test('a logger that is none, and a bad interval, are refused at once', () => {
  expect(() => LoggingBackend.builder().withLogger({})).toThrow(/must be console, or a pino or winston logger/);
  expect(() => LoggingBackend.builder().withInterval('soon')).toThrow(/'10s'.*but is 'soon'/);
});
