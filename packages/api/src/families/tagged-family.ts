import { type Handle } from '../common/handle.js';
import { Listeners } from '../common/listeners.js';
import type { TagValue, TextTags } from '../common/tags.js';
import { reportError } from '../errors/report.js';
import { VibeError } from '../errors/vibe-error.js';
import type { Family, TagsOf } from './family.js';
import { type Key, TagNode, TagPlace, toKey } from './tag-tree.js';

const OVERFLOW = '__overflow__';

type MemberTags<Names extends readonly string[]> = Readonly<Record<Names[number], string>>;

/** A leaf of the tree. */
export class Entry<M = unknown> extends TagPlace {
  constructor(
    parent: TagNode,
    key: Key,
    readonly member: M,
    /** A small number that no other member has for now, so that watchers can keep an array instead of a `Map`. */
    readonly slot: number,
  ) {
    super(parent, key);
  }
}

export interface MemberChange {
  readonly entry: Entry;
  /** Only for a member that was added. */
  readonly tags?: TextTags;
}

export class TaggedFamily<Names extends readonly string[], M> implements Family<Names, M> {
  readonly names: Names;
  readonly entries = new Set<Entry<M>>();
  readonly #create: (tags: MemberTags<Names>) => M;
  readonly #limit: number;
  /** To copy, which is quick, and makes even `__proto__` a key like any other. */
  readonly #blankTags: TextTags;
  readonly #root = new TagNode(undefined, '');
  readonly #watchers = new Listeners<MemberChange>('Exporting a member of a family');
  readonly #freeSlots: number[] = [];
  #slotCount = 0;
  #overflow: Entry<M> | undefined;
  #hasReportedLimit = false;

  constructor(names: Names, create: (tags: MemberTags<Names>) => M, limit: number) {
    this.names = names;
    this.#create = create;
    this.#limit = limit;
    this.#blankTags = Object.fromEntries(names.map((name) => [name, '']));
  }

  get size(): number {
    return this.entries.size;
  }

  with(tags: TagsOf<Names>): M {
    const names = this.names;
    let found: TagPlace | undefined = this.#root;
    let i = 0;
    // For as long as the keys come in the order of the names, `for...in` gives their values without a search.
    for (const name in tags) {
      if (found === undefined || i === names.length || name !== names[i]) break;
      found = (found as TagNode).get(tags[name as Names[number]]);
      i++;
    }
    for (; found !== undefined && i < names.length; i++)
      found = (found as TagNode).get(tags?.[names[i] as Names[number]]);
    return found === undefined ? this.#add(this.#keysOf(tags)) : (found as Entry<M>).member;
  }

  withValues(...values: readonly TagValue[]): M {
    const names = this.names;
    let found: TagPlace | undefined = this.#root;
    for (let i = 0; i < names.length; i++) {
      found = (found as TagNode).get(values[i]);
      if (found === undefined) return this.#add(this.#keysAt(...values));
    }
    return (found as Entry<M>).member;
  }

  remove(tags: TagsOf<Names>): boolean {
    const entry = this.#find(this.#keysOf(tags));
    return entry !== undefined && this.#remove(entry);
  }

  clear(): void {
    for (const entry of [...this.entries]) this.#remove(entry);
  }

  *[Symbol.iterator](): Iterator<[MemberTags<Names>, M]> {
    for (const entry of this.entries) yield [this.tagsOf(entry), entry.member];
  }

  watch(watcher: (change: MemberChange) => void): Handle {
    return this.#watchers.add(watcher);
  }

  tagsOf(entry: Entry): MemberTags<Names> {
    return this.#toTags(entry.keys);
  }

  #toTags(keys: readonly Key[]): MemberTags<Names> {
    const tags: Record<string, string> = { ...this.#blankTags };
    this.names.forEach((name, i) => (tags[name] = `${keys[i]}`));
    return Object.freeze(tags);
  }

  #keysOf(tags: TagsOf<Names>): Key[] {
    return this.names.map((name: Names[number]) => toKey(tags?.[name]));
  }

  #keysAt(...values: readonly TagValue[]): Key[] {
    return this.names.map((_, i) => toKey(values[i]));
  }

  #find(keys: readonly Key[]): Entry<M> | undefined {
    let found: TagPlace | undefined = this.#root;
    for (const key of keys) found = (found as TagNode | undefined)?.get(key);
    return found as Entry<M> | undefined;
  }

  #add(keys: readonly Key[]): M {
    if (this.size - (this.#overflow ? 1 : 0) < this.#limit) return this.#insert(keys).member;
    const { member } = (this.#overflow ??= this.#insert(keys.map(() => OVERFLOW)));
    if (!this.#hasReportedLimit) this.#reportLimit();
    return member;
  }

  #insert(keys: readonly Key[]): Entry<M> {
    const existing = this.#find(keys);
    if (existing) return existing;
    const tags = this.#toTags(keys);
    const member = this.#create.call(undefined, tags);
    let parent = this.#root;
    for (const key of keys.slice(0, -1))
      parent = (parent.get(key) as TagNode | undefined) ?? parent.add(new TagNode(parent, key));
    const entry = parent.add(new Entry(parent, keys.at(-1)!, member, this.#freeSlots.pop() ?? this.#slotCount++));
    this.entries.add(entry);
    this.#watchers.emit({ entry, tags });
    return entry;
  }

  #remove(entry: Entry<M>): boolean {
    if (!this.entries.delete(entry)) return false;
    entry.parent!.delete(entry);
    if (entry === this.#overflow) this.#overflow = undefined;
    this.#watchers.emit({ entry });
    this.#freeSlots.push(entry.slot);
    return true;
  }

  #reportLimit(): void {
    this.#hasReportedLimit = true;
    const message =
      `reached its limit of ${this.#limit} members, so new tag sets share one member tagged ${OVERFLOW}. ` +
      'Tag with fewer distinct values, or raise the limit';
    reportError(new VibeError('VIBE_LIMIT_REACHED', message), `The family by ${this.names.join(', ')}`);
  }
}
