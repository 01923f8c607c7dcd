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
