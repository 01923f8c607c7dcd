import { type Duration, toMilliseconds } from '../time/duration.js';
import { requireTagName, type TagValue } from '../values/tags.js';
import { invalid, requireFunction } from '../errors/vibe-error.js';
import { TaggedFamily } from './tagged-family.js';
import type { MemberTags, TagsOf } from './types.js';

/** One member for each set of tag values. Export the family once, and every member is exported, present and future. */
export interface Family<Names extends readonly string[], M> extends Iterable<[tags: MemberTags<Names>, member: M]> {
  /** The member for these tags, made on first use. Keep it, and later calls skip even this lookup. */
  with(tags: TagsOf<Names>): M;
  /** The same, with the values in the order of the names. */
  withValues(...values: { -readonly [I in keyof Names]: TagValue }): M;
  /** Returns whether there was such a member. Its last values are still delivered. */
  remove(tags: TagsOf<Names>): boolean;
  clear(): void;
  readonly size: number;
}

export interface FamilyOptions {
  /** Past this many members, new tag sets share one whose tags are all `__overflow__`. Defaults to 10,000. */
  readonly limit?: number;
  /** Removes a member that was neither looked up nor recorded in for this long. One that you kept returns when used. */
  readonly expireAfter?: Duration;
}

export const Family = {
  /** @example Family.of(['route', 'status'], () => new Counter()) */
  of<const Names extends readonly string[], M>(
    names: Names,
    create: (tags: Readonly<Record<Names[number], string>>) => M,
    { limit = 10_000, expireAfter }: FamilyOptions = {},
  ): Family<Names, M> {
    if (!Array.isArray(names) || names.length === 0 || new Set(names).size < names.length) {
      throw invalid("A family's tag names", "an array of different names, such as ['route', 'status']", names);
    }
    names.forEach(requireTagName);
    requireFunction(create, "A family's factory");
    if (!(Number.isInteger(limit) || limit === Infinity) || limit < 1) {
      throw invalid("A family's limit", 'a whole number of 1 or more', limit);
    }
    const idleTime = expireAfter === undefined ? undefined : toMilliseconds(expireAfter, "A family's expireAfter");
    return new TaggedFamily(names.slice() as unknown as Names, create, limit, idleTime);
  },
};
