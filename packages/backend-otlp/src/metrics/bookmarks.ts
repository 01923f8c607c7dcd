const byDestination = new Map<string, Bookmarks>();

/**
 * Where the series of a counter or a histogram stood when its export was removed: its total for deltas, or else its
 * start time. If the same object is exported again, by any backend of that destination, nothing then counts twice.
 */
export type Bookmarks = WeakMap<object, number>;

export function bookmarksFor(destination: string): Bookmarks {
  if (!byDestination.has(destination)) byDestination.set(destination, new WeakMap());
  return byDestination.get(destination)!;
}

export function takeBookmark(bookmarks: Bookmarks, source: object): number | undefined {
  const mark = bookmarks.get(source);
  if (mark !== undefined) bookmarks.delete(source);
  return mark;
}

const MOST_TOTALS = 1000;
const totals = new Map<string, number>();

/** The same for a total that is counted elsewhere. It goes by name, as a backend gets a new view at each export. */
export function keepTotal(series: string, total: number): void {
  totals.set(series, total);
  if (totals.size > MOST_TOTALS) totals.delete(totals.keys().next().value!);
}

export function takeTotal(series: string): number {
  const total = totals.get(series) ?? 0;
  totals.delete(series);
  return total;
}
