import type { Report, ReportRow } from './types.js';

/** `added` is a difference of counts, `addedTime` one of times, `change` a percentage, and `date` an instant. */
export type ColumnKind = 'count' | 'time' | 'added' | 'addedTime' | 'change' | 'date' | 'priority';

export interface Column {
  /** Its heading in CSV. */
  readonly key: string;
  /** Its heading for people. A column without one is in CSV alone. */
  readonly title?: string;
  readonly kind: ColumnKind;
  value(row: ReportRow): number | undefined;
}

type Figure = { [K in keyof ReportRow]-?: NonNullable<ReportRow[K]> extends number ? K : never }[keyof ReportRow];
type Compared = Exclude<Figure, 'priority'>;

function figure(key: Figure, kind: ColumnKind, title?: string): Column {
  return { key, kind, title, value: (row) => row[key] };
}

function before(key: Compared, kind: ColumnKind, title?: string): Column {
  return { key: `${key}Before`, kind, title, value: (row) => row.before?.[key] };
}

function added(key: 'accessCount' | 'total' | 'exceptionCount', kind: ColumnKind): Column {
  return { key: `${key}Added`, kind, title: 'Added', value: (row) => row[key] - (row.before?.[key] ?? 0) };
}

function change(key: Compared): Column {
  const value = (row: ReportRow): number | undefined => {
    const [now, then] = [row[key], row.before?.[key]];
    return now === undefined || !then ? undefined : ((now - then) / then) * 100;
  };
  return { key: `${key}ChangePercent`, kind: 'change', title: 'Change', value };
}

const PLAIN: readonly Column[] = [
  figure('accessCount', 'count', 'Count'),
  figure('total', 'time', 'Total'),
  figure('average', 'time', 'Average'),
  figure('min', 'time', 'Min'),
  figure('p50', 'time', 'p50'),
  figure('p90', 'time'),
  figure('p95', 'time', 'p95'),
  figure('p99', 'time', 'p99'),
  figure('p99_9', 'time'),
  figure('max', 'time', 'Max'),
  figure('deviation', 'time', 'Deviation'),
  figure('active', 'count', 'Active'),
  figure('maxActive', 'count', 'Peak'),
  figure('deathCount', 'count', 'Dead'),
  figure('exceptionCount', 'count', 'Exceptions'),
];

const COMPARISON: readonly Column[] = [
  figure('accessCount', 'count', 'Count'),
  before('accessCount', 'count'),
  added('accessCount', 'added'),
  figure('total', 'time', 'Total'),
  before('total', 'time'),
  added('total', 'addedTime'),
  figure('average', 'time', 'Average'),
  before('average', 'time', 'Before'),
  change('average'),
  figure('p99', 'time', 'p99'),
  before('p99', 'time', 'Before'),
  change('p99'),
  figure('exceptionCount', 'count', 'Exceptions'),
  before('exceptionCount', 'count'),
  added('exceptionCount', 'added'),
];

const NOTES: readonly Column[] = [
  figure('priority', 'priority', 'Priority'),
  figure('lastActivation', 'date', 'Last activation'),
];

/** The columns of what was measured. */
export function figureColumns(report: Report, withDeviation: boolean): readonly Column[] {
  return report.compare === undefined ? PLAIN.filter(({ key }) => withDeviation || key !== 'deviation') : COMPARISON;
}

/** The columns for people that hold a number. The name comes before them, and the user data after. */
export function titledColumns(report: Report, withDeviation: boolean): readonly Column[] {
  return [...figureColumns(report, withDeviation).filter(({ title }) => title !== undefined), ...NOTES];
}
