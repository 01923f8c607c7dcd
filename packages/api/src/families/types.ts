import type { Handle } from '../common/handle.js';
import type { TagValue, TextTags } from '../values/tags.js';

export type TagsOf<Names extends readonly string[]> = Readonly<Record<Names[number], TagValue>>;
export type MemberTags<Names extends readonly string[]> = Readonly<Record<Names[number], string>>;

/** A member's place in its family. */
export interface Membership {
  readonly member: unknown;
  /** A small number that no other member has for now, so that observers can keep an array instead of a `Map`. */
  readonly slot: number;
}

/** Its methods must not throw. */
export interface FamilyObserver {
  /** That many members are about to come or go. */
  expect?(count: number): void;
  added(membership: Membership): void;
  removed(membership: Membership): void;
}

/** What a Vibe needs of a family. One from another copy of the API has it too. */
export interface ObservableFamily {
  readonly names: readonly string[];
  /** A copy, the oldest first. */
  memberships(): readonly Membership[];
  /** The tags of a member, present or past, set in a copy of `blank`, which has all their names. */
  tagsOf(membership: Membership, blank: TextTags): TextTags;
  observe(observer: FamilyObserver): Handle;
}
