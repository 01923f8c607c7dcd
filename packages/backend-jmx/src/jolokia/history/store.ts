import type { ObjectName } from '../../names/object-name.js';
import { badRequest } from '../failure.js';
import { stringify, type Json } from '../json.js';

const MAX_RULES = 1000;
/** These are tried one by one for each value that is read. */
const MAX_BROAD_RULES = 100;
const MAX_ENTRIES = 1000;
const MAX_CHARACTERS = 1024 * 1024;
/** What an entry is charged beside its value, so that many small ones are bounded too. */
const ENTRY_CHARACTERS = 32;

/** An attribute with a path into it, or an operation. */
export interface Subject {
  readonly kind: 'attribute' | 'operation';
  readonly name: ObjectName;
  /** In a rule, null stands for every attribute and operation. */
  readonly member: string | null;
  readonly path: string;
}

/** 0 sets no limit. */
export interface Limit {
  readonly entries: number;
  readonly seconds: number;
}

interface Entry {
  readonly value: Json;
  readonly timestamp: number;
  readonly size: number;
}

interface Track {
  readonly subject: Subject;
  /** The newest first. */
  readonly entries: readonly Entry[];
  readonly size: number;
}

const keyOf = ({ kind, name, member, path }: Subject): string => JSON.stringify([kind, name.canonical, member, path]);

function covers({ kind, name, member, path }: Subject, subject: Subject): boolean {
  const isSameMember = member === null || (member === subject.member && kind === subject.kind);
  return isSameMember && path === subject.path && name.matches(subject.name);
}

/** The values that one user was given, for the subjects that the user has asked to have remembered. */
export class HistoryStore {
  readonly #exactRules = new Map<string, { subject: Subject; limit: Limit }>();
  readonly #broadRules = new Map<string, { subject: Subject; limit: Limit }>();
  /** The least recently used first. */
  readonly #tracks = new Map<string, Track>();
  #maxEntries = 10;
  #size = 0;

  /** In characters. */
  get size(): number {
    return this.#size;
  }

  get maxEntries(): number {
    return this.#maxEntries;
  }

  set maxEntries(entries: number) {
    if (entries < 1 || entries > MAX_ENTRIES) throw badRequest(`A history has 1 to ${MAX_ENTRIES} entries`);
    this.#maxEntries = entries;
  }

  /** With neither limit, the subject's history is switched off. */
  configure(subject: Subject, limit: Limit): void {
    if (limit.entries < 0 || limit.seconds < 0) throw badRequest('The limits of a history cannot be negative');
    const isBroad = subject.name.isPattern || subject.member === null;
    const [rules, most] = isBroad ? [this.#broadRules, MAX_BROAD_RULES] : [this.#exactRules, MAX_RULES];
    const key = keyOf(subject);
    if (limit.entries === 0 && limit.seconds === 0) {
      rules.delete(key);
      for (const [id, track] of this.#tracks) if (covers(subject, track.subject)) this.#forget(id);
    } else if (rules.has(key) || rules.size < most) {
      rules.set(key, { subject, limit });
    } else {
      throw badRequest(`A user has at most ${most} such histories. Switch one off, or call resetHistoryEntries.`);
    }
  }

  reset(): void {
    for (const map of [this.#exactRules, this.#broadRules, this.#tracks]) map.clear();
    this.#size = 0;
  }

  /** Remembers the value, and gives those from before it. Gives nothing if the subject has no history. */
  record(subject: Subject, value: Json, timestamp: number): Json | undefined {
    const key = keyOf(subject);
    const rule = this.#exactRules.get(key) ?? [...this.#broadRules.values()].find((it) => covers(it.subject, subject));
    if (!rule) return undefined;
    const most = Math.min(rule.limit.entries || Infinity, this.#maxEntries);
    const oldest = timestamp - (rule.limit.seconds || Infinity);
    const before = (this.#tracks.get(key)?.entries ?? []).filter((entry) => entry.timestamp >= oldest).slice(0, most);
    const latest = { value, timestamp, size: stringify(value).length + ENTRY_CHARACTERS };
    this.#keep(key, subject, [latest, ...before].slice(0, most));
    return before.map(({ value, timestamp }) => ({ value, timestamp }));
  }

  #keep(key: string, subject: Subject, entries: Entry[]): void {
    this.#forget(key);
    let size = entries.reduce((sum, entry) => sum + entry.size, key.length);
    while (size > MAX_CHARACTERS && entries.length > 0) size -= entries.pop()!.size;
    if (entries.length === 0) return;
    for (const other of this.#tracks.keys()) {
      if (this.#size + size <= MAX_CHARACTERS) break;
      this.#forget(other);
    }
    this.#tracks.set(key, { subject, entries, size });
    this.#size += size;
  }

  #forget(key: string): void {
    this.#size -= this.#tracks.get(key)?.size ?? 0;
    this.#tracks.delete(key);
  }
}
