import { invalidArgument, VibeError } from '@vibe/api';
import { requireOptions, show } from '../common/errors.js';
import { chunksInTurns, runInTurns } from '../common/steps.js';
import { readingOf } from '../points/figures.js';
import type { Point } from '../points/point.js';
import type { Registry } from '../points/registry.js';
import type { MeasurePoint } from '../points/types.js';
import { buildReport, type ReportSource } from '../reports/build-report.js';
import { displayException } from '../reports/display.js';
import { renderReport } from '../reports/render.js';
import type { ReportFormat, ReportOptions, ReportRow } from '../reports/types.js';
import { type BeanDescription, describePoints, describeSettings, MOST_ROWS } from './descriptions.js';

export interface ManagedOptions {
  /** Tells the beans of several factories apart: `vibe.measure:type=Settings,name=NAME`. */
  readonly name?: string;
}

/** The two arguments of `MBeanExporter.register`. */
export interface ManagedBean {
  readonly object: object;
  readonly description: BeanDescription;
}

/** What the beans need of a `MeasureFactory`. */
interface Factory {
  enabled: boolean;
  priority: number;
  readonly applicationName: string;
  snapshotNames(): string[];
  removeSnapshot(name: string): boolean;
  point(name: string): MeasurePoint;
}

export function managedBeans(
  factory: Factory,
  registry: Registry,
  source: () => ReportSource,
  options: ManagedOptions,
): [settings: ManagedBean, points: ManagedBean] {
  requireOptions(options, 'managed()', ['name']);
  const { name } = options;
  if (name !== undefined && (typeof name !== 'string' || !/^[^,=:"*?\n]+$/.test(name))) {
    throw invalidArgument('The option name', 'text without , = : " * or ?', name);
  }
  const objectName = (type: string): string => `vibe.measure:type=${type}${name ? `,name=${name}` : ''}`;
  return [
    { object: settingsBean(factory, registry, source), description: describeSettings(objectName('Settings')) },
    { object: pointsBean(factory, registry, source), description: describePoints(objectName('Points')) },
  ];
}

/** What reads every point does so in turns, as a client may ask while the application is busy. */
function settingsBean(factory: Factory, registry: Registry, source: () => ReportSource): object {
  const report = async (format: ReportFormat | null, options: ReportOptions): Promise<string> => {
    let text = '';
    for await (const chunk of chunksInTurns(renderReport(source(), format || 'text', options))) text += chunk;
    return text;
  };
  return {
    get enabled() {
      return factory.enabled;
    },
    set enabled(enabled) {
      factory.enabled = enabled;
    },
    get priority() {
      return factory.priority;
    },
    set priority(priority) {
      factory.priority = priority;
    },
    get applicationName() {
      return factory.applicationName;
    },
    get snapshots() {
      return factory.snapshotNames();
    },
    takeSnapshot: (name: string) => runInTurns(source().snapshots.take(name, registry)),
    removeSnapshot: (name: string) => factory.removeSnapshot(name),
    report: (format: ReportFormat) => report(format, {}),
    reportSnapshot: (format: ReportFormat, snapshot: string) => report(format, { snapshot }),
    compare: (format: ReportFormat, compare: string) => report(format, { compare }),
  };
}

function pointsBean(factory: Factory, registry: Registry, source: () => ReportSource): object {
  const find = async (text: string | null): Promise<object[]> => {
    const filter = (name: string): boolean => name.includes(text ?? '');
    const { rows } = await runInTurns(buildReport(source(), { filter, priority: -Number.MAX_VALUE }));
    return rows.slice(0, MOST_ROWS).map(toRow);
  };
  /** A typing mistake must not make a point. */
  const existing = (name: string): Point => {
    const point = registry.find(name);
    if (point) return point;
    throw new VibeError('VIBE_INVALID_ARGUMENT', `There is no point named ${show(name)}`);
  };
  return {
    get count() {
      return registry.size;
    },
    get points() {
      return find('');
    },
    find,
    read: (name: string) => toRow(readingOf(existing(name), registry.withDeviation)),
    reset: (name: string) => registry.reset(existing(name)),
    setPriority: (name: string, priority: number) => void (factory.point(existing(name).name).priority = priority),
  };
}

function toRow(row: ReportRow): object {
  const { lastActivation, exceptions } = row;
  return {
    ...row,
    lastActivation: lastActivation === undefined ? undefined : new Date(lastActivation),
    exceptions: exceptions.map(displayException),
  };
}
