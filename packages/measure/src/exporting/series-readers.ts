/** As many as the API's own timers keep. */
const MOST_BOOKMARKS = 8;

/** How far one sampler has read a series. */
export interface Reader<T = unknown> {
  /** On the timer that the intervals come from, once there is one. */
  sampler: { sample(): T | undefined; release?(): void } | undefined;
  hasSampled: boolean;
  hasUnread: boolean;
  /** Set while it is released, and waits for its destination to come back. */
  bookmark: string | undefined;
}

/** The readers of one series, the released ones that may be resumed included. Immutable, as they seldom change. */
export type Readers = readonly Reader[];

export const NO_READERS: Readers = [];

export function newReader<T>(): Reader<T> {
  return { sampler: undefined, hasSampled: false, hasUnread: true, bookmark: undefined };
}

/** The reader that was released with this bookmark, which is then in use again. */
export function resumeReader(readers: Readers, bookmark: string | undefined): Reader | undefined {
  const reader = bookmark === undefined ? undefined : readers.find((each) => each.bookmark === bookmark);
  if (reader) reader.bookmark = undefined;
  return reader;
}

/** With a bookmark the reader stays, and the oldest such one may have to make way. */
export function releaseReader(readers: Readers, reader: Reader, bookmark: string | undefined): Readers {
  reader.bookmark = bookmark;
  const all = readers.filter((other) => other !== reader).concat(reader);
  const waiting = all.filter((each) => each.bookmark !== undefined);
  const gone = bookmark === undefined ? reader : waiting.at(-MOST_BOOKMARKS - 1);
  gone?.sampler?.release?.();
  return all.filter((other) => other !== gone);
}
