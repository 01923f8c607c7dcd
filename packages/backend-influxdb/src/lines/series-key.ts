import { spellMeasurement, spellTag } from './spelling.js';

type TextTags = Readonly<Record<string, string>>;

/** Keys that InfluxDB refuses or drops, as tags and as fields. */
export const RESERVED_KEYS: ReadonlySet<string> = new Set(['time', '_field', '_measurement']);

/**
 * The start of a line: the measurement and its tags, sorted as the server likes them.
 * `ownTags` are the backend's. A user's tag gives way to them, even to one whose value is left empty.
 */
export function seriesKey(path: string, tags: TextTags, ownTags: TextTags): string {
  const spelled = new Map(Object.entries(ownTags));
  const isTaken = (key: string): boolean => key === '' || RESERVED_KEYS.has(key) || spelled.has(key);
  const displaced: [string, string][] = [];
  for (const name of Object.keys(tags).sort()) {
    if (!tags[name]) continue;
    const [key, value] = [spellTag(name), spellTag(tags[name])];
    if (isTaken(key)) displaced.push([key, value]);
    else spelled.set(key, value);
  }
  for (const [name, value] of displaced) {
    let key = name;
    while (isTaken(key)) key = `user_${key}`;
    spelled.set(key, value);
  }
  const pairs = [...spelled.keys()].sort().flatMap((key) => (spelled.get(key) ? `${key}=${spelled.get(key)}` : []));
  // The round trip stores it at one byte a character wherever V8 can, and so the lines too. Joining may not.
  return Buffer.from([spellMeasurement(path), ...pairs].join(',')).toString();
}
