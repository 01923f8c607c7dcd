import type { Announcement, News, Seat } from '../protocol/messages.js';

/** What a member keeps for the next hub, since nothing is stored on disk. */
export class Memory {
  seats: readonly Seat[] = [];
  readonly #announcements = new Map<string, Announcement>();

  /** A welcome has all that the hub knows, and replaces what there was. */
  learn({ seats = this.seats, announcements = [] }: News, isWhole: boolean): void {
    this.seats = seats;
    if (isWhole) this.#announcements.clear();
    for (const [key, announcement] of announcements) {
      if (announcement) this.#announcements.set(key, announcement);
      else this.#announcements.delete(key);
    }
  }

  toJSON(): News {
    return { seats: this.seats, announcements: [...this.#announcements] };
  }
}
