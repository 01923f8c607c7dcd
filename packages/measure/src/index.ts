/// <reference lib="esnext.disposable" preserve="true" />

export type { NameFilter } from './common/name-filter.js';
export type { MeasureOptions } from './config/settings.js';
export type { ManagedBean, ManagedOptions } from './exporting/managed.js';
export { measure, MeasureFactory } from './measure-factory.js';
export type { MeasurePoint, Monitor, PointFigures, RecordedException, Timing } from './points/types.js';
export { measured, type MeasuredOptions } from './proxies/measured.js';
export type { MonitorOptions } from './proxies/options.js';
export type { Report, ReportFormat, ReportOptions, ReportRenderer, ReportRow } from './reports/types.js';
