import type { TextTags } from '../values/tags.js';

/** An export that holds names. */
export interface NameOwner {
  /** For a family that has had its path to itself, and so has not claimed the names of its members yet. */
  claimMembers?(): void;
}

/**
 * Keeps two exports from having the same path and tags. The members of one family differ anyway,
 * so they cost nothing here for as long as their family has its path to itself.
 */
export class SeriesNames {
  readonly #byPath = new Map<string, Map<string, NameOwner>>();

  /** Returns false if another has the name. A family adds its tag names. */
  claim(owner: NameOwner, path: string, tags: TextTags, familyNames?: readonly string[]): boolean {
    const owners = this.#byPath.get(path) ?? new Map<string, NameOwner>();
    this.#byPath.set(path, owners);
    const [first] = owners.values();
    if (first !== owner) first?.claimMembers?.();
    const key = keyOf(tags, familyNames);
    if (!owners.has(key)) owners.set(key, owner);
    return owners.get(key) === owner;
  }

  free(owner: NameOwner, path: string, tags: TextTags, familyNames?: readonly string[]): void {
    const owners = this.#byPath.get(path);
    const key = keyOf(tags, familyNames);
    if (owners?.get(key) === owner) owners.delete(key);
    if (owners?.size === 0) this.#byPath.delete(path);
  }

  isShared(path: string): boolean {
    return (this.#byPath.get(path)?.size ?? 0) > 1;
  }
}

function keyOf(tags: TextTags, familyNames: readonly string[] | undefined): string {
  const names = Object.keys(tags).sort();
  return JSON.stringify([names, names.map((name) => tags[name]), familyNames?.toSorted()]);
}
