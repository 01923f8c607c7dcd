/** Enough for every backend of an application, and a bound on what those that never come back leave behind. */
const MOST_BOOKMARKS = 8;

/** Where the released samplers of one object stopped, by the destination that each was for. */
export class Bookmarks<Place> {
  readonly #kept: { readonly destination: string; readonly place: Place }[] = [];

  /** Returns the oldest place, if it had to make way. */
  keep(destination: string, place: Place): Place | undefined {
    return this.#kept.push({ destination, place }) > MOST_BOOKMARKS ? this.#kept.shift()?.place : undefined;
  }

  take(destination: string | undefined): Place | undefined {
    const index = this.#kept.findIndex((kept) => kept.destination === destination);
    return index < 0 ? undefined : this.#kept.splice(index, 1)[0]?.place;
  }
}
