import { onError } from '@vibe/api';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Line } from '../src/history/line.ts';
import { HistogramSeries, TotalSeries, ValueSeries } from '../src/history/series.ts';
import { Timeline } from '../src/history/timeline.ts';

const windowOf = (first: number, last: number) => ({ first, last, interval: 1000 });

describe('a line', () => {
  test('keeps the last values, through gaps, repeats and a clock set back', () => {
    const length = 8;
    const step = fc.oneof({ weight: 6, arbitrary: fc.constant(1) }, fc.integer({ min: -10, max: 10 }));
    const writes = fc.array(fc.tuple(step, fc.constantFrom(0, 0, 0, 1, -2.5, NaN)), { size: 'medium' });
    const property = fc.property(writes, (steps) => {
      const line = new Line(new Timeline(1000, length), Float64Array);
      const expected = new Map<number, number>();
      let slot = 10_000;
      for (const [by, value] of steps) {
        line.set((slot += by), value);
        expected.set(slot, value);
        for (const kept of expected.keys()) if (kept > slot || kept <= slot - length) expected.delete(kept);
        const points = Array.from({ length: 30 }, (_, i) => expected.get(slot - 20 + i) ?? NaN);
        expect(line.pointsIn(windowOf(slot - 20, slot + 9))).toEqual(points.map((p) => (Number.isNaN(p) ? null : p)));
      }
    });
    fc.assert(property);
  });

  test('past the memory limit keeps its latest value, which is reported once, until memory is freed', () => {
    const reports: string[] = [];
    using _listening = onError(({ message }) => reports.push(message));
    const timeline = new Timeline(1000, 1024 * 1024);
    const lineOf = (...values: number[]) => {
      const line = new Line(timeline, Float64Array);
      values.forEach((value, slot) => line.set(slot, value));
      return line;
    };
    const [first] = Array.from({ length: 8 }, () => lineOf(1, 2));
    expect(lineOf(7, 7, 7).pointsIn(windowOf(0, 2))).toEqual([7, 7, 7]);
    expect(reports).toEqual([]);

    expect(lineOf(1, 2, 3).pointsIn(windowOf(0, 2))).toEqual([null, null, 3]);
    expect(reports).toEqual([expect.stringMatching(/64 MiB.*withHistory/)]);
    first.release();
    expect(lineOf(1, 2, 3).pointsIn(windowOf(0, 2))).toEqual([1, 2, 3]);
  });
});

/** Writes samples, given by their time in seconds. */
function seriesOf(Series, ...samples: [seconds: number, value: unknown][]) {
  const series = new Series(0, { path: 'x', segments: ['x'], tags: {} }, new Timeline(1000, 20));
  for (const [seconds, value] of samples) series.write({ time: seconds * 1000, value });
  return {
    cell: (key: string, slot: number) => series.current(key, slot)?.toCell(),
    keys: (first: number, last: number) => series.figuresIn(windowOf(first, last)).map(({ key }) => key),
    points: (key: string, last: number) =>
      series
        .figuresIn(windowOf(0, last))
        .find((figure) => figure.key === key)
        .line.pointsIn(windowOf(0, last)),
  };
}

describe('a total', () => {
  test('is charted per second, with no rate for its first sample or a reset', () => {
    const total = seriesOf(TotalSeries, [0, 100], [1, 110], [3, 150], [4, 5], [5, 6n]);
    expect(total.points('rate', 5)).toEqual([null, 10, null, 20, null, 1]);
    expect(total.cell('total', 5)).toBe(6);
  });

  test('goes on from its last number after NaN', () => {
    const total = seriesOf(TotalSeries, [0, 0], [1, 10], [2, NaN], [3, 50]);
    expect(total.points('rate', 3)).toEqual([null, 10, null, 20]);
  });

  test('shows no spike where a flush samples it a second time', () => {
    expect(seriesOf(TotalSeries, [0, 0], [1, 10], [1.1, 22]).points('rate', 1)).toEqual([null, 20]);
  });
});

describe('a histogram', () => {
  const snapshot = (samples: number, level: number) => ({ samples, p50: level, p90: level, p95: level, p99: level });

  test('has a gap where nothing was recorded, and still tells its last timings', () => {
    const timer = seriesOf(HistogramSeries, [0, snapshot(4, 7)], [1, snapshot(2, 9)], [10, { samples: 0 }]);
    expect(timer.keys(0, 10)).toEqual(['rate', 'count', 'p50', 'p90', 'p99']);
    expect(timer.points('p99', 2)).toEqual([7, 9, null]);
    expect(['rate', 'count', 'p99'].map((key) => timer.cell(key, 10))).toEqual([0, 6, 9]);
  });

  test('keeps a spike that a flush follows', () => {
    expect(seriesOf(HistogramSeries, [0, snapshot(9, 500)], [0.2, snapshot(1, 3)]).points('p99', 0)).toEqual([500]);
  });

  test.each([
    [{ p75: 1 }, ['p75']],
    [{ p10: 1, p25: 1, p50: 1, p75: 1, p99_9: 1 }, ['p10', 'p50', 'p99_9']],
    [{ average: 1, max: 1 }, ['average', 'max']],
  ])('with %o charts %o', (figures, bands) => {
    expect(
      seriesOf(HistogramSeries, [0, { samples: 1, ...figures }])
        .keys(0, 0)
        .slice(2),
    ).toEqual(bands);
  });
});

describe('a value', () => {
  test('stops being current when its probe stops answering', () => {
    const value = seriesOf(ValueSeries, [0, 5]);
    expect([value.cell('', 2), value.cell('', 10)]).toEqual([5, undefined]);
  });

  test('that JSON cannot hold comes as text, and long text is cut', () => {
    const value = seriesOf(ValueSeries, [0, { nan: NaN, deep: { big: 2n ** 60n }, text: 'x'.repeat(1e6) }]);
    expect([value.cell('nan', 0), value.cell('deep.big', 0)]).toEqual([null, '1152921504606846976']);
    expect(value.cell('text', 0)).toBe(`${'x'.repeat(199)}…`);
  });

  test('has a gap for NaN, which replaces no number', () => {
    expect(seriesOf(ValueSeries, [0, 5], [0.5, NaN], [1, NaN], [2, 6]).points('', 2)).toEqual([5, null, 6]);
  });

  test('loses a key that has left the window', () => {
    expect(seriesOf(ValueSeries, [0, { old: 1 }], [30, { fresh: 1 }]).keys(11, 30)).toEqual(['fresh']);
  });
});
