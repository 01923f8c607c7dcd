import type { Point } from './point.js';
import type { PointFigures, PointReading } from './types.js';

type Writable<T> = { -readonly [K in keyof T]: T[K] };

/** The figures that a point has only once it has a timing. */
export const TIMING_FIGURES = ['average', 'min', 'max', 'deviation', 'p50', 'p90', 'p95', 'p99', 'p99_9'] as const;

export function figuresOf(point: Point, withDeviation: boolean): PointFigures {
  return fill({}, point, withDeviation);
}

export function readingOf(point: Point, withDeviation: boolean): PointReading {
  const { name, priority, userData } = point;
  return fill({ name, priority, userData }, point, withDeviation);
}

function fill<T extends object>(start: T, point: Point, withDeviation: boolean): T & PointFigures {
  const figures = start as T & Writable<PointFigures>;
  const { summary, maxActive, deathCount, lastActivation, exceptionCount, exceptions } = point.read();
  figures.accessCount = summary.samples;
  figures.total = summary.total;
  for (const key of TIMING_FIGURES) {
    const value = summary[key];
    if (value !== undefined && (withDeviation || key !== 'deviation')) figures[key] = value;
  }
  figures.active = point.active;
  figures.maxActive = maxActive;
  figures.deathCount = deathCount;
  if (lastActivation !== undefined) figures.lastActivation = lastActivation;
  figures.exceptionCount = exceptionCount;
  figures.exceptions = exceptions;
  return figures;
}
