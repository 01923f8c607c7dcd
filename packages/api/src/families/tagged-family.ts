import { type Handle, handleOf } from '../common/handle.js';
import type { TagValue, TextTags } from '../values/tags.js';
import {
  type Replay,
  SET_TRIPWIRE,
  setTripwire,
  tripAll,
  type Tripwire,
  type Tripwires,
  withWire,
} from '../common/tripwire.js';
import { contain, reportError } from '../errors/report.js';
import { isFirstSlip } from '../errors/slips.js';
import { VibeError } from '../errors/vibe-error.js';
import { Expiry, type Sweepable } from './expiry.js';
import { type Entry, Members } from './members.js';
import { type Key, type TagNode, type TagPlace, toKey } from './tag-tree.js';
import type { FamilyObserver, Membership, MemberTags, ObservableFamily, TagsOf } from './types.js';

const OVERFLOW = '__overflow__';

export class TaggedFamily<Names extends readonly string[], M> implements ObservableFamily, Sweepable<Entry<M>> {
  readonly names: Names;
  readonly #create: (tags: MemberTags<Names>) => M;
  readonly #limit: number;
  readonly #blankTags: TextTags;
  readonly #members = new Members<M>((entry, replay) => this.#onUse(entry, replay));
  readonly #expiry: Expiry<Entry<M>> | undefined;
  /** The entries that expired, and whether a new member has taken their tags since. */
  readonly #expired = new WeakMap<Entry<M>, { isReplaced: boolean }>();
  #observers: readonly FamilyObserver[] = [];
  #wires: Tripwires<TaggedFamily<readonly string[], M>>;
  #overflow: Entry<M> | undefined;

  constructor(names: Names, create: (tags: MemberTags<Names>) => M, limit: number, expireAfter: number | undefined) {
    this.names = names;
    this.#create = create;
    this.#limit = limit;
    this.#blankTags = Object.fromEntries(names.map((name) => [name, '']));
    this.#expiry = expireAfter === undefined ? undefined : new Expiry(this, expireAfter);
  }

  get size(): number {
    return this.#members.size;
  }

  with(tags: TagsOf<Names>): M {
    const names = this.names;
    let found: TagPlace | undefined = this.#members.root;
    try {
      let i = 0;
      // For as long as the keys come in the order of the names, `for...in` gives their values without a search.
      for (const name in tags) {
        if (found === undefined || i === names.length || name !== names[i]) break;
        found = (found as TagNode).get(tags[name as Names[number]]);
        i++;
      }
      for (; found !== undefined && i < names.length; i++) {
        const value = tags[names[i] as Names[number]];
        found = value === undefined ? undefined : (found as TagNode).get(value);
      }
    } catch {
      // The slower way below makes do with what can be read, and reports the rest.
      found = undefined;
    }
    return this.#use((found as Entry<M> | undefined) ?? this.#obtain(this.#keysOf(tags)));
  }

  withValues(...values: readonly TagValue[]): M {
    const names = this.names;
    if (values.length < names.length)
      this.#reportOnce(`withValues() needs ${names.length} values, but got ${values.length}`);
    let found: TagPlace | undefined = this.#members.root;
    for (let i = 0; i < names.length; i++) {
      found = (found as TagNode).get(values[i]);
      if (found === undefined) return this.#use(this.#obtain(this.#keysAt(...values)));
    }
    return this.#use(found as Entry<M>);
  }

  remove(tags: TagsOf<Names>): boolean {
    const entry = this.#members.find(this.#keysOf(tags));
    if (entry) this.#remove(entry);
    return entry !== undefined;
  }

  clear(): void {
    for (const observer of this.#observers) observer.expect?.(this.size);
    this.#overflow = undefined;
    this.#members.clear(this.#announceRemoval);
  }

  *[Symbol.iterator](): Iterator<[MemberTags<Names>, M]> {
    for (const entry of this.memberships()) if (!entry.isRemoved) yield [this.tagsOf(entry), entry.member];
  }

  memberships(): readonly Entry<M>[] {
    return this.#members.list();
  }

  tagsOf(membership: Membership, blank = this.#blankTags): MemberTags<Names> {
    return this.#toTags((membership as Entry<M>).keys, blank);
  }

  observe(observer: FamilyObserver): Handle {
    this.#observers = this.#observers.concat(observer);
    return handleOf(() => (this.#observers = this.#observers.filter((other) => other !== observer)));
  }

  awaitUse(entry: Entry<M>): void {
    setTripwire(entry.member, entry);
  }

  expire(entry: Entry<M>): void {
    this.#expired.set(entry, { isReplaced: false });
    this.#remove(entry);
  }

  /** A family counts as used when any member is. */
  [SET_TRIPWIRE](wire: Tripwire<TaggedFamily<readonly string[], M>>): void {
    this.#wires = withWire(this.#wires, wire);
    for (const entry of this.memberships()) this.awaitUse(entry);
  }

  #use(entry: Entry<M>): M {
    this.#expiry?.touch(entry);
    return entry.member;
  }

  /** A member that `awaitUse` was called for is about to record. */
  #onUse(entry: Entry<M>, replay: Replay<M>): void {
    const expired = this.#expired.get(entry);
    if (entry.isRemoved && !expired) return;
    const wires = this.#wires;
    this.#wires = undefined;
    tripAll(wires, (other) => replay(other.withValues(...entry.keys)));
    if (!expired) return void this.#use(entry);
    contain(this.#source, () => {
      const member = this.#use(this.#obtain(entry.keys, expired.isReplaced ? undefined : entry));
      if (member === entry.member) return;
      // A series can have only one member, so from now on the old one passes its recordings to the new.
      expired.isReplaced = true;
      this.awaitUse(entry);
      replay(member);
    });
  }

  #toTags(keys: readonly Key[], blank: TextTags): MemberTags<Names> {
    // V8 is slow to freeze a spread copy, but only a spread takes `__proto__` as a key like any other.
    const tags: Record<string, string> = Object.hasOwn(blank, '__proto__') ? { ...blank } : Object.assign({}, blank);
    for (let i = 0; i < keys.length; i++) tags[this.names[i]!] = `${keys[i]}`;
    return Object.freeze(tags);
  }

  #keysOf(tags: TagsOf<Names>): Key[] {
    try {
      const keys: Key[] = [];
      for (const name of this.names as readonly Names[number][]) {
        const value = tags?.[name];
        if (value === undefined) this.#reportIfMistyped(Object(tags) as object, name);
        keys.push(toKey(value));
      }
      return keys;
    } catch (error) {
      if (isFirstSlip(this, 'unreadable')) reportError(error, this.#source);
      return this.#keysAt();
    }
  }

  /** A tag may be left out, and an object may have more keys. Both at once is a name that was mistyped. */
  #reportIfMistyped(tags: object, missing: string): void {
    const unknown = Object.keys(tags).find((key) => !this.names.includes(key));
    if (unknown && !(missing in tags)) this.#reportOnce(`with() got the unknown tag "${unknown}", and no "${missing}"`);
  }

  #keysAt(...values: readonly TagValue[]): Key[] {
    return this.names.map((_, i) => toKey(values[i]));
  }

  /** The entry for these keys. Where there is none, it is made with a new member, or with that of `returning`. */
  #obtain(keys: readonly Key[], returning?: Entry<M>): Entry<M> {
    const existing = this.#members.find(keys);
    if (existing) return existing;
    if (this.size - (this.#overflow ? 1 : 0) < this.#limit) return this.#insert(keys, returning);
    const overflowKeys = keys.map(() => OVERFLOW);
    const overflow = (this.#overflow ??= this.#members.find(overflowKeys) ?? this.#insert(overflowKeys));
    const message =
      `reached its limit of ${this.#limit} members, so new tag sets share one member tagged ${OVERFLOW}. ` +
      'Tag with fewer distinct values, or raise the limit';
    this.#reportOnce(message, 'VIBE_LIMIT_REACHED');
    return overflow;
  }

  #insert(keys: readonly Key[], returning?: Entry<M>): Entry<M> {
    const member = returning ? returning.member : this.#create.call(undefined, this.#toTags(keys, this.#blankTags));
    const entry = this.#members.add(keys, member);
    this.#expiry?.touch(entry);
    if (this.#wires) this.awaitUse(entry);
    for (const observer of this.#observers) observer.added(entry);
    return entry;
  }

  #remove(entry: Entry<M>): void {
    if (entry.isRemoved) return;
    if (entry === this.#overflow) this.#overflow = undefined;
    this.#members.delete(entry, this.#announceRemoval);
  }

  readonly #announceRemoval = (entry: Entry<M>): void => {
    for (const observer of this.#observers) observer.removed(entry);
  };

  get #source(): string {
    return `The family by ${this.names.join(', ')}`;
  }

  #reportOnce(message: string, code = 'VIBE_INVALID_ARGUMENT'): void {
    if (isFirstSlip(this, code)) reportError(new VibeError(code, message), this.#source);
  }
}
