// What members and their hub say to each other, as one line of JSON each.
import type { EventSeverity } from '@vibe/api';
import type { CombineRule } from '../settings.js';
import type { Encoded } from './values.js';

/** Two releases meet in a rolling upgrade. In every version, a member first says `protocol`, and may get `refused`. */
export const PROTOCOL = 1;

/** A member that has not been heard for this long is silent. One with nothing to say sends empty frames. */
export const SILENT_AFTER_MS = 10_000;

export interface Identity {
  readonly id: string;
  readonly pid: number;
  readonly isThread: boolean;
  /** Epoch milliseconds. */
  readonly startedAt: number;
  readonly canBeHub: boolean;
}

export interface Seat extends Identity {
  /** The value of its `worker` tag. */
  readonly slot: number;
}

/** What the hub last told its backends of a check. */
export interface Announcement {
  readonly isMet: boolean;
  readonly since: number;
  /** The ids of the members that have it met. */
  readonly voters: readonly string[];
  /** Of two announcements for one check, the higher is the later. */
  readonly revision: number;
}

/** What the hub has its members remember for the next hub. Null takes an announcement back. */
export interface News {
  readonly seats?: readonly Seat[];
  readonly announcements?: readonly (readonly [key: string, announcement: Announcement | null])[];
}

export type Kind = 'counter' | 'total' | 'gauge' | 'histogram' | 'events' | 'check';

export interface Definition {
  readonly kind: Kind;
  readonly path: string;
  readonly tags: Readonly<Record<string, string>>;
  readonly description?: string | undefined;
  readonly unit?: string | undefined;
  readonly rule?: CombineRule | undefined;
  readonly bounds?: readonly number[] | undefined;
  /** Absent for a histogram without percentiles. */
  readonly percentiles?: readonly number[] | undefined;
  readonly severity?: EventSeverity | undefined;
}

/** The same for all definitions that have the same path and tags. */
export function keyOf({ path, tags }: Definition): string {
  return JSON.stringify([path, Object.entries(tags).sort(([a], [b]) => (a < b ? -1 : 1))]);
}

/** A series is `removed` by the application, or `left` by a Vibe that is ending. */
export type Ending = 'removed' | 'left';

/** A series has a number in its member. `restated` follows the last series that a member had when it joined. */
export type Entry =
  | readonly [series: number, update: unknown]
  | readonly ['define', series: number, definition: Definition]
  | readonly [Ending, series: number]
  | readonly ['restated'];

/** For each key of a total, which is `''` for a lone number. A counter's update is only its increase. */
export type TotalUpdate = readonly (readonly [key: string, increase: number, reading: number])[];

/** Joins the keys of a total that nests. */
export const KEY_SEPARATOR = '\0';

export interface EventUpdate {
  readonly time: number;
  readonly severity: EventSeverity;
  readonly message: string;
  readonly isMessageDerived?: boolean | undefined;
  readonly data: Encoded;
}

export interface Verdict {
  readonly isMet: boolean;
  readonly time: number;
  readonly value: Encoded;
  readonly unknownFor?: number | undefined;
  readonly lastError?: string | undefined;
}

export interface CheckUpdate {
  readonly state: 'met' | 'unmet' | 'unknown';
  /** The latest change that the member's listeners heard of. */
  readonly change?: Verdict | undefined;
  readonly reminder?: Verdict | undefined;
}

export type ToHub =
  | { readonly type: 'hello'; readonly protocol: number; readonly identity: Identity; readonly memory: News }
  | { readonly type: 'frame'; readonly entries: readonly Entry[]; readonly flush?: boolean };

export type ToMember =
  | { readonly type: 'refused'; readonly reason: string }
  | { readonly type: 'welcome' | 'news'; readonly news: News }
  /** Answers a frame. A member sends no other until then. */
  | { readonly type: 'applied' }
  /** The backends have delivered, as a frame with `flush` asked. */
  | { readonly type: 'flushed' }
  /** A frame that has had no answer was not applied, and never will be. */
  | { readonly type: 'leaving' };

/** For what the other side must never send. */
export function expect(holds: boolean, what: string): asserts holds {
  if (!holds) throw new Error(`expected ${what}`);
}

export const isAmount = (value: unknown): value is number => Number.isFinite(value) && (value as number) >= 0;
