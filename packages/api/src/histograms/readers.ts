import { Bookmarks } from '../probes/bookmarks.js';
import { Distribution, type Values } from './distribution.js';
import type { RecentWindow } from './recent-window.js';

/** What one sampler has not yet seen. */
export interface Reader {
  unread: Distribution | undefined;
}

/** Those who read a part of a histogram's values. A histogram that is only read as a whole has no need of it. */
export class Readers {
  /** What was recorded since the last read. It makes recording cost the same however many readers there are. */
  inbox: Distribution | undefined;
  recent: RecentWindow | undefined;
  #all: readonly Reader[] = [];
  #bookmarks: Bookmarks<Reader> | undefined;

  add(values: Values): void {
    this.recent?.add(values);
    for (const reader of this.#all) values.addTo((reader.unread ??= new Distribution()));
  }

  join(): Reader {
    const reader = { unread: undefined };
    this.#all = this.#all.concat(reader);
    return reader;
  }

  /** The reader that left last for this destination, with all that has come since. */
  rejoin(destination: string | undefined): Reader | undefined {
    return this.#bookmarks?.take(destination);
  }

  leave(reader: Reader, destination: string | undefined): void {
    if (!reader.unread?.samples) reader.unread = undefined;
    const gone = destination === undefined ? reader : (this.#bookmarks ??= new Bookmarks()).keep(destination, reader);
    this.#all = this.#all.filter((other) => other !== gone);
  }
}
