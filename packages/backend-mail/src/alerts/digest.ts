import type { EventSeverity } from '@vibe/api';
import { type Alert, type Occurrence, rankOf, toAlert, toBriefAlert } from './alert.js';

const MOST_GROUPS = 100;
const QUOTES_PER_GROUP = 3;

/** The events of one path and severity. */
export interface Group {
  /** None for the events of all the paths that came once the digest was full. */
  readonly path: string | undefined;
  readonly severity: EventSeverity;
  /** Only the first has its data. */
  readonly quotes: [Alert, ...Alert[]];
  count: number;
  latest: Alert;
}

export function groupKey(severity: EventSeverity, path = ''): string {
  return `${severity} ${path}`;
}

/** Counts any number of events in bounded memory, and keeps the first few of each kind. */
export class Digest {
  readonly #groups = new Map<string, Group>();
  #count = 0;

  get count(): number {
    return this.#count;
  }

  /** The most severe first, and then in the order in which they began. */
  get groups(): Group[] {
    return [...this.#groups.values()].sort((a, b) => rankOf(b.severity) - rankOf(a.severity));
  }

  has(key: string): boolean {
    return this.#groups.has(key);
  }

  add(occurrence: Occurrence): void {
    const { severity } = occurrence.event;
    const fits = this.#groups.size < MOST_GROUPS || this.has(groupKey(severity, occurrence.target.path));
    const path = fits ? occurrence.target.path : undefined;
    const group = this.#groups.get(groupKey(severity, path));
    this.#count++;
    if (group) {
      group.count++;
      group.latest = toBriefAlert(occurrence);
      if (group.quotes.length < QUOTES_PER_GROUP) group.quotes.push(group.latest);
    } else {
      const first = toAlert(occurrence);
      this.#groups.set(groupKey(severity, path), { path, severity, quotes: [first], count: 1, latest: first });
    }
  }
}
