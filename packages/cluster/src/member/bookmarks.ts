import { type Definition, keyOf } from '../protocol/messages.js';

const MOST_KEPT = 1000;

/** How far the series that ended last had been sent. One that is exported again goes on there, and counts nothing twice. */
export class Bookmarks<Place> {
  readonly #places = new Map<string, Place>();

  keep(group: string, definition: Definition, place: Place): void {
    this.#places.set(group + keyOf(definition), place);
    if (this.#places.size > MOST_KEPT) this.#places.delete(this.#places.keys().next().value!);
  }

  take(group: string, definition: Definition): Place | undefined {
    const key = group + keyOf(definition);
    const place = this.#places.get(key);
    this.#places.delete(key);
    return place;
  }
}
