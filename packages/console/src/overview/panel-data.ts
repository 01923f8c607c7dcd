import type { Scalar } from '../history/figure.js';
import type { Series } from '../history/series.js';
import type { Panel } from '../history/store.js';
import type { Column, PanelData, PanelRequest, Row, Sort, Trace } from '../protocol.js';
import type { Scan } from './scan.js';
import { Top } from './top.js';

const MOST_ROWS = 50;
const MOST_CHARTED_ROWS = 6;
const MOST_CHARTED_KEYS = 10;
const MOST_COLUMNS = 100;

interface Ranked {
  readonly series: Series;
  readonly rank: Scalar | undefined;
}

let collator: Intl.Collator | undefined;

function compareValues(a: Scalar, b: Scalar): number {
  if (typeof a === 'string' && typeof b === 'string') {
    return (collator ??= new Intl.Collator('en', { numeric: true })).compare(a, b);
  }
  if (typeof a === 'string' || typeof b === 'string') return typeof a === 'string' ? 1 : -1;
  return a < b ? -1 : a > b ? 1 : 0;
}

/** What has no value goes last, in either direction. */
function orderOf({ descending }: Sort): (a: Ranked, b: Ranked) => number {
  return ({ rank: a }, { rank: b }) => {
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    return descending ? compareValues(b, a) : compareValues(a, b);
  };
}

function tagOf({ target: { tags } }: Series, key: string): string {
  return Object.hasOwn(tags, key) ? tags[key]! : '';
}

function rankOf(series: Series, { by, key }: Sort, slot: number): Scalar | undefined {
  const rank = by === 'tag' ? tagOf(series, key) : series.current(key, slot)?.value;
  return Number.isNaN(rank) ? undefined : rank;
}

function columnsOf(shown: readonly Series[], { window }: Scan): Column[] {
  const columns = new Map<string, Column>();
  for (const series of shown) {
    for (const { key, meaning } of series.figuresIn(window)) {
      if (!columns.has(key) && columns.size < MOST_COLUMNS) columns.set(key, { key, meaning });
    }
  }
  return [...columns.values()];
}

function tracesOf(series: Series, { window }: Scan): Trace[] {
  const { id: row, isSparse } = series;
  const traces: Trace[] = [];
  for (const { key, meaning, line, value } of series.figuresIn(window)) {
    if (traces.length === MOST_CHARTED_KEYS) break;
    if (line && typeof value !== 'string') traces.push({ key, meaning, row, isSparse, points: line.pointsIn(window) });
  }
  return traces;
}

/** A panel's table and chart: the first rows in the asked order, and the history of a few of them. */
export async function dataOf(panel: Panel, request: PanelRequest, scan: Scan): Promise<PanelData> {
  const { store, filter, window, slice } = scan;
  const [first] = panel.series;
  const sort = request.sort ?? { by: 'figure', key: first?.sortKey ?? '', descending: true };
  const top = new Top(MOST_ROWS, orderOf(sort));
  let focus: Series | undefined;
  for (const series of panel.series) {
    if (slice.isOver()) await slice.next();
    if (!filter.takes(series.target)) continue;
    top.offer({ series, rank: rankOf(series, sort, window.last) });
    if (series.id === request.focus) focus = series;
  }

  const shown = top.items.map(({ series }) => series);
  const tagKeys = [...new Set(shown.flatMap(({ target }) => store.ownTagsOf(target).map(([key]) => key)))];
  const columns = columnsOf(focus ? [...shown, focus] : shown, scan);
  // Members with several lines each would be a tangle in one chart.
  const hasOneLineEach = panel.kind !== 'histogram' && columns.length <= (panel.kind === 'total' ? 2 : 1);
  if (!hasOneLineEach || panel.series.size === 1) focus ??= shown[0];

  const rowOf = (series: Series): Row => ({
    id: series.id,
    tags: tagKeys.map((key) => tagOf(series, key)),
    cells: columns.map(({ key }) => series.current(key, window.last)?.toCell() ?? null),
  });
  return {
    id: panel.id,
    window,
    matches: top.count,
    sort,
    tagKeys,
    columns,
    rows: shown.map(rowOf),
    focus: focus && rowOf(focus),
    traces: (focus ? [focus] : shown.slice(0, MOST_CHARTED_ROWS)).flatMap((series) => tracesOf(series, scan)),
  };
}
