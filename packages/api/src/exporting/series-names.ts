import type { TextTags } from '../common/tags.js';

/**
 * Keeps two exports from having the same path and tags. The members of one family differ anyway,
 * so they cost nothing here for as long as their family has its path to itself.
 */
export class SeriesNames {
  readonly #taken = new Set<string>();
  readonly #takenAt = new Map<string, number>();
  readonly #loneFamilies = new Map<string, () => Iterable<TextTags>>();

  /** Returns false if the name is taken. A family adds its tag names. */
  claim(path: string, tags: TextTags, familyNames?: readonly string[]): boolean {
    const members = this.#loneFamilies.get(path);
    this.#loneFamilies.delete(path);
    for (const memberTags of members?.() ?? []) this.claim(path, memberTags);

    const key = keyOf(path, tags, familyNames);
    if (this.#taken.has(key)) return false;
    this.#taken.add(key);
    this.#takenAt.set(path, (this.#takenAt.get(path) ?? 0) + 1);
    return true;
  }

  free(path: string, tags: TextTags, familyNames?: readonly string[]): void {
    this.#loneFamilies.delete(path);
    this.#taken.delete(keyOf(path, tags, familyNames));
    const left = this.#takenAt.get(path)! - 1;
    if (left > 0) this.#takenAt.set(path, left);
    else this.#takenAt.delete(path);
  }

  /** For a family that has just claimed its name. `members` is asked if another export joins the path. */
  expectMembers(path: string, members: () => Iterable<TextTags>): void {
    if (this.#takenAt.get(path) === 1) this.#loneFamilies.set(path, members);
  }

  claimMember(path: string, tags: TextTags): boolean {
    return this.#loneFamilies.has(path) || this.claim(path, tags);
  }

  freeMember(path: string, tags: TextTags): void {
    if (!this.#loneFamilies.has(path)) this.free(path, tags);
  }
}

function keyOf(path: string, tags: TextTags, familyNames: readonly string[] | undefined): string {
  const pairs = Object.entries(tags).sort(([a], [b]) => (a < b ? -1 : 1));
  return JSON.stringify([path, pairs, familyNames?.toSorted()]);
}
