import type { Scalar } from '../history/figure.js';
import type { Series } from '../history/series.js';
import type { Panel } from '../history/store.js';
import type { Column, PanelData, PanelRequest, Row, Sort, Trace } from '../protocol.js';
import { orderOf } from './order.js';
import type { Scan } from './scan.js';
import { Top } from './top.js';

const MOST_ROWS = 50;
const MOST_CHARTED_ROWS = 6;
const MOST_CHARTED_WORKERS = 10;
const MOST_CHARTED_KEYS = 10;
const MOST_COLUMNS = 100;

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

/** Whether it has one number for each worker of a group, as the runtime's figures have, and few enough for a legend. */
export function isPerWorker({ kind, series }: Panel, { store, window }: Scan): boolean {
  if (kind !== 'value' || series.size < 2 || series.size > MOST_ROWS) return false;
  return [...series].every((each) => {
    const [tag, ...otherTags] = store.ownTagsOf(each.target);
    const isLone = each.figuresIn(window).every(({ key, value }) => key === '' && typeof value !== 'string');
    return tag?.[0] === 'worker' && otherTags.length === 0 && isLone;
  });
}

/** A panel's table and chart: the first rows in the asked order, and the history of a few of them. */
export async function dataOf(panel: Panel, request: PanelRequest, scan: Scan): Promise<PanelData> {
  const { store, filter, window, slice } = scan;
  const [first] = panel.series;
  const sort = request.sort ?? { by: 'figure', key: first?.sortKey ?? '', descending: true };
  const top = new Top(MOST_ROWS, orderOf<Series>(sort.descending));
  let focus: Series | undefined;
  for (const series of panel.series) {
    if (slice.isOver()) await slice.next();
    if (!filter.takes(series.target)) continue;
    top.offer({ item: series, rank: rankOf(series, sort, window.last) });
    if (series.id === request.focus) focus = series;
  }

  const shown = top.items.map(({ item }) => item);
  const tagKeys = [...new Set(shown.flatMap(({ target }) => store.ownTagsOf(target).map(([key]) => key)))];
  const columns = columnsOf(focus ? [...shown, focus] : shown, scan);
  // Members with several lines each would be a tangle in one chart.
  const hasOneLineEach = panel.kind !== 'histogram' && columns.length <= (panel.kind === 'total' ? 2 : 1);
  if (!hasOneLineEach || panel.series.size === 1) focus ??= shown[0];

  const mostCharted = isPerWorker(panel, scan) ? MOST_CHARTED_WORKERS : MOST_CHARTED_ROWS;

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
    traces: (focus ? [focus] : shown.slice(0, mostCharted)).flatMap((series) => tracesOf(series, scan)),
  };
}
