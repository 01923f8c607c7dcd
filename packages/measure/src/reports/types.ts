import type { NameFilter } from '../common/name-filter.js';
import type { PointFigures, PointReading } from '../points/types.js';

export type ReportFormat = 'text' | 'csv' | 'html' | 'json';

export interface ReportOptions {
  /** Shows only the points that it picks. */
  readonly filter?: NameFilter;
  /** Shows only points of at least this priority. Defaults to the factory's. */
  readonly priority?: number;
  /** Shows this snapshot in place of the present figures. */
  readonly snapshot?: string;
  /** Compares what is shown with this snapshot. */
  readonly compare?: string;
}

export interface ReportRow extends PointReading {
  /** In a comparison, the point's figures in that snapshot, if it was there. */
  readonly before?: PointFigures;
}

export interface Report {
  readonly applicationName: string;
  /** When the figures were read, in epoch milliseconds. */
  readonly time: number;
  /** The name of the snapshot that is shown. */
  readonly snapshot?: string;
  /** The name of the snapshot that it is compared with. */
  readonly compare?: string;
  /** The largest total first. */
  readonly rows: readonly ReportRow[];
}

/** Each method returns a line or several. A line end is added where it is missing, and `''` writes nothing. */
export interface ReportRenderer {
  row(row: ReportRow, report: Report): string;
  header?(report: Report): string;
  footer?(report: Report): string;
  /** Follows the start of each page. */
  columnHeaders?(report: Report): string;
  /** Pages count from 1. */
  pageStart?(page: number, report: Report): string;
  pageEnd?(page: number, report: Report): string;
  /** Rows on a page. By default all are on one. */
  readonly pageSize?: number;
}
