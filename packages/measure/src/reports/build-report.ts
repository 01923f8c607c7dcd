import { requireOptions } from '../common/errors.js';
import { toNameTest } from '../common/name-filter.js';
import { sortInSteps, type Steps } from '../common/steps.js';
import { requirePriority } from '../config/settings.js';
import { NO_EXCEPTIONS } from '../points/exceptions.js';
import type { Snapshots } from '../points/snapshots.js';
import type { PointFigures, PointReading } from '../points/types.js';
import type { Report, ReportOptions, ReportRow } from './types.js';

export type IsShown = (point: Pick<PointReading, 'name' | 'priority'>) => boolean;

/** A running factory, or a saved file. */
export interface ReportSource {
  readonly applicationName: string;
  readonly time: number;
  readonly priority: number;
  readonly withDeviation: boolean;
  readonly snapshots: Snapshots;
  /** May leave out the points that are not shown. */
  read(isShown: IsShown): Steps<readonly PointReading[]>;
}

const NO_FIGURES: PointFigures = {
  accessCount: 0,
  total: 0,
  active: 0,
  maxActive: 0,
  deathCount: 0,
  exceptionCount: 0,
  exceptions: NO_EXCEPTIONS,
};

/** Checks the options at once, before anything is written. */
export function buildReport(source: ReportSource, options: ReportOptions): Steps<Report> {
  requireOptions(options, 'a report', ['filter', 'priority', 'snapshot', 'compare']);
  const priority = requirePriority(options.priority ?? source.priority, "A report's priority");
  const isPicked = toNameTest(options.filter ?? (() => true), "A report's filter");
  const isShown: IsShown = (point) => point.priority >= priority && isPicked(point.name);
  const { snapshot, compare } = options;
  const shown = snapshot === undefined ? undefined : source.snapshots.get(snapshot);
  const earlier = compare === undefined ? undefined : source.snapshots.get(compare);

  return (function* () {
    // A comparison must tell a point that is hidden from one that is gone.
    const points = shown?.points ?? (yield* source.read(earlier ? ({ name }) => isPicked(name) : isShown));
    const rows: ReportRow[] = [];
    for (const row of earlier ? yield* pair(points, earlier.points) : points) {
      if (isShown(row)) rows.push(source.withDeviation ? row : withoutDeviation(row));
      yield;
    }
    const { applicationName } = source;
    return {
      applicationName,
      time: (shown ?? source).time,
      snapshot,
      compare,
      rows: yield* sortInSteps(rows, byTotal),
    };
  })();
}

function* pair(points: readonly PointReading[], earlier: readonly PointReading[]): Steps<ReportRow[]> {
  const unpaired = new Map<string, PointReading>();
  for (const point of earlier) yield void unpaired.set(point.name, point);
  const rows: ReportRow[] = [];
  for (const point of points) {
    const before = unpaired.get(point.name);
    unpaired.delete(point.name);
    yield void rows.push(before ? { ...point, before } : point);
  }
  for (const before of unpaired.values()) {
    const { name, priority, userData } = before;
    yield void rows.push({ name, priority, userData, ...NO_FIGURES, before });
  }
  return rows;
}

/** A snapshot may date from when the deviation was on. */
function withoutDeviation<T extends PointFigures & Pick<ReportRow, 'before'>>(figures: T): T {
  const copy = { ...figures, ...(figures.before && { before: withoutDeviation(figures.before) }) };
  Reflect.deleteProperty(copy, 'deviation');
  return copy;
}

function byTotal(a: ReportRow, b: ReportRow): number {
  return b.total - a.total || (a.name < b.name ? -1 : 1);
}
