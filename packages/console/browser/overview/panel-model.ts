import type { Cell, Column, PanelData, PanelHead, Row, Trace } from '../../src/protocol.js';
import { assignColors, BAND_COLORS, colorAt, RATE_COLOR, VALUE_COLOR } from '../charts/colors.js';
import type { ChartLine, ChartStyle } from '../charts/plot-options.js';
import { timesOf } from '../charts/times.js';
import { Format } from '../common/format.js';

export interface Reading extends Column {
  readonly label: string;
  readonly cell: Cell;
  readonly format: Format;
  /** Set if it is charted. */
  readonly color?: string;
}

/** A panel's data, arranged for drawing. */
export interface PanelModel {
  readonly times: readonly number[];
  readonly lines: readonly (ChartLine & { readonly row: number })[];
  readonly format: Format;
  readonly style: ChartStyle;
  /** The figures of the row that is charted alone. */
  readonly readings: readonly Reading[];
  /** To hand to the next call. */
  readonly colors: ReadonlyMap<string, string>;
}

/** `p99_9` is p99.9 to a reader. */
export function labelOf({ key }: Column): string {
  return key.replace(/^(p\d+)_(\d+)$/, '$1.$2') || 'value';
}

/** A worker's number says nothing by itself. */
export function nameOf({ tags }: Row, { tagKeys }: PanelData): string {
  return tags.flatMap((value, i) => (!value ? [] : tagKeys[i] === 'worker' ? `worker ${value}` : value)).join(' ');
}

const idOf = ({ row, key }: Trace): string => `${row} ${key}`;

function colorsOf(head: PanelHead, { rows, traces }: PanelData, previous: PanelModel['colors']): PanelModel['colors'] {
  if (head.isPerWorker) {
    // So that a worker has the same colour in every chart.
    const own = traces.map((trace) => colorAt(Number(rows.find(({ id }) => id === trace.row)?.tags[0])));
    if (own.every((color) => color !== undefined)) return new Map(traces.map((trace, i) => [idOf(trace), own[i]!]));
  }
  if (head.kind === 'histogram') return new Map(traces.map((trace, i) => [idOf(trace), BAND_COLORS[i] ?? VALUE_COLOR]));
  if (head.kind === 'total' && !head.isFamily && traces.length === 1) return new Map([[idOf(traces[0]!), RATE_COLOR]]);
  return assignColors(traces.map(idOf), previous);
}

export function modelOf(head: PanelHead, data: PanelData, previous: PanelModel | undefined): PanelModel {
  const { window, rows, focus, columns, traces } = data;
  const colors = colorsOf(head, data, previous?.colors ?? new Map());
  const lines = traces.map((trace) => {
    const row = rows.find(({ id }) => id === trace.row);
    return {
      ...trace,
      label: (focus && !head.isPerWorker) || !row ? labelOf(trace) : nameOf(row, data),
      color: colors.get(idOf(trace))!,
    };
  });
  const cells = (focus ? [focus] : rows).flatMap((row) => row.cells).filter((cell) => cell !== null);
  const isBoolean = cells.length > 0 ? cells.every((cell) => typeof cell === 'boolean') : previous?.style === 'states';
  return {
    times: timesOf(window),
    lines,
    format: new Format(head.unit, traces[0]?.meaning),
    style: head.kind === 'histogram' ? 'bands' : isBoolean ? 'states' : 'lines',
    readings: (focus?.cells ?? []).map((cell, i) => {
      const column = columns[i]!;
      const color = lines.find(({ key }) => key === column.key)?.color;
      return { ...column, label: labelOf(column), cell, format: new Format(head.unit, column.meaning), color };
    }),
    colors,
  };
}
