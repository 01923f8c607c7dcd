import type { Announcement, News } from '../protocol/messages.js';

/** What the backends were last told of each check, by this hub or by one before it. */
export class Announcements {
  /** While members are still bringing what they remember of the hub before, nothing is announced. */
  isOnHold = false;
  /** How each check that is exported looks at its members again, by its key. */
  readonly judges = new Map<string, () => void>();
  readonly #byKey = new Map<string, Announcement>();
  readonly #tellMembers: (news: News) => void;

  constructor(tellMembers: (news: News) => void) {
    this.#tellMembers = tellMembers;
  }

  get all(): [string, Announcement][] {
    return [...this.#byKey];
  }

  get(key: string): Announcement | undefined {
    return this.#byKey.get(key);
  }

  set(key: string, announcement: Omit<Announcement, 'revision'>): void {
    const revision = Math.max(Date.now(), (this.get(key)?.revision ?? 0) + 1);
    this.#byKey.set(key, { ...announcement, revision });
    this.#tellMembers({ announcements: [[key, this.get(key)!]] });
  }

  forget(key: string): void {
    if (this.#byKey.delete(key)) this.#tellMembers({ announcements: [[key, null]] });
  }

  /** Those that came from the hub before, for checks that no member has any more. */
  forgetUnused(): void {
    for (const key of this.#byKey.keys()) if (!this.judges.has(key)) this.forget(key);
  }

  adopt(remembered: NonNullable<News['announcements']>): void {
    const later = remembered.filter(([key, it]) => it && it.revision > (this.get(key)?.revision ?? 0));
    for (const [key, announcement] of later) this.#byKey.set(key, announcement!);
    if (later.length > 0) this.#tellMembers({ announcements: later });
  }

  judgeAll(): void {
    for (const judge of this.judges.values()) judge();
  }
}
