import { type Handle } from '../common/handle.js';
import { Listeners } from '../common/listeners.js';
import type { TagValue } from '../common/tags.js';
import { reportError } from '../errors/report.js';
import { VibeError } from '../errors/vibe-error.js';
import type { Family, TagsOf } from './family.js';
import { TagNode } from './tag-tree.js';

const OVERFLOW = '__overflow__';

export interface Entry<M = unknown, K extends string = string> {
  readonly tags: Readonly<Record<K, string>>;
  readonly member: M;
}

export interface MemberChange {
  readonly entry: Entry;
  readonly isAdded: boolean;
}

export class TaggedFamily<Names extends readonly string[], M> implements Family<Names, M> {
  readonly names: Names;
  readonly entries = new Set<Entry<M, Names[number]>>();
  readonly #create: (tags: Readonly<Record<Names[number], string>>) => M;
  readonly #limit: number;
  readonly #root = new TagNode<Entry<M, Names[number]>>();
  readonly #watchers = new Listeners<MemberChange>('Exporting a member of a family');
  #overflow: Entry<M, Names[number]> | undefined;
  #hasReportedLimit = false;

  constructor(names: Names, create: (tags: Readonly<Record<Names[number], string>>) => M, limit: number) {
    this.names = names;
    this.#create = create;
    this.#limit = limit;
  }

  get size(): number {
    return this.entries.size;
  }

  with(tags: TagsOf<Names>): M {
    const names = this.names;
    let found: unknown = this.#root;
    for (let i = 0; i < names.length; i++) {
      found = (found as TagNode<unknown>).get(toText(tags?.[names[i] as Names[number]]));
      if (found === undefined) return this.#add(this.#keysOf(tags));
    }
    return (found as Entry<M>).member;
  }

  withValues(...values: readonly TagValue[]): M {
    const names = this.names;
    let found: unknown = this.#root;
    for (let i = 0; i < names.length; i++) {
      found = (found as TagNode<unknown>).get(toText(values[i]));
      if (found === undefined) return this.#add(this.#keysAt(...values));
    }
    return (found as Entry<M>).member;
  }

  remove(tags: TagsOf<Names>): boolean {
    const keys = this.#keysOf(tags);
    const entry = this.#root.find(keys);
    if (!entry) return false;
    this.#root.delete(keys);
    this.entries.delete(entry);
    if (entry === this.#overflow) this.#overflow = undefined;
    this.#watchers.emit({ entry, isAdded: false });
    return true;
  }

  clear(): void {
    for (const { tags } of [...this.entries]) this.remove(tags);
  }

  *[Symbol.iterator](): Iterator<[Readonly<Record<Names[number], string>>, M]> {
    for (const { tags, member } of this.entries) yield [tags, member];
  }

  watch(watcher: (change: MemberChange) => void): Handle {
    return this.#watchers.add(watcher);
  }

  #keysOf(tags: TagsOf<Names>): string[] {
    return this.names.map((name: Names[number]) => toText(tags?.[name]));
  }

  #keysAt(...values: readonly TagValue[]): string[] {
    return this.names.map((_, i) => toText(values[i]));
  }

  #add(keys: string[]): M {
    if (this.size - (this.#overflow ? 1 : 0) < this.#limit) return this.#insert(keys).member;
    if (!this.#overflow) {
      const overflowKeys = keys.map(() => OVERFLOW);
      this.#overflow = this.#root.find(overflowKeys) ?? this.#insert(overflowKeys);
    }
    const { member } = this.#overflow;
    if (!this.#hasReportedLimit) this.#reportLimit();
    return member;
  }

  #insert(keys: string[]): Entry<M, Names[number]> {
    const pairs = this.names.map((name, i) => [name, keys[i]]);
    const tags = Object.freeze(Object.fromEntries(pairs) as Record<Names[number], string>);
    const entry = { tags, member: this.#create.call(undefined, tags) };
    this.#root.insert(keys, entry);
    this.entries.add(entry);
    this.#watchers.emit({ entry, isAdded: true });
    return entry;
  }

  #reportLimit(): void {
    this.#hasReportedLimit = true;
    const message =
      `reached its limit of ${this.#limit} members, so new tag sets share one member tagged ${OVERFLOW}. ` +
      'Tag with fewer distinct values, or raise the limit';
    reportError(new VibeError('VIBE_LIMIT_REACHED', message), `The family by ${this.names.join(', ')}`);
  }
}

function toText(value: TagValue | undefined): string {
  if (typeof value === 'string') return value;
  return typeof value === 'number' ? '' + value : unusualText(value);
}

function unusualText(value: unknown): string {
  try {
    // eslint-disable-next-line @typescript-eslint/no-base-to-string -- JavaScript callers can pass anything.
    return String(value ?? '');
  } catch (error) {
    reportError(error, "A family's tag value");
    return '';
  }
}
