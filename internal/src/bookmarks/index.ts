const MOST_KEPT = 1000;

/** How far the series that ended last had been sent. One that is exported again goes on there, and counts nothing twice. */
export class NamedBookmarks<Place> {
  readonly #places = new Map<string, Place>();

  keep(series: string, place: Place): void {
    this.#places.set(series, place);
    if (this.#places.size > MOST_KEPT) this.#places.delete(this.#places.keys().next().value!);
  }

  take(series: string): Place | undefined {
    const place = this.#places.get(series);
    this.#places.delete(series);
    return place;
  }
}
