import { toAscii } from './names.js';

// Labels are kept as they stand between the braces of a line. They are sorted and the empty ones are left out,
// so two texts are equal exactly when Prometheus would take them for one series.

type Tags = Readonly<Record<string, string>>;

const NEEDS_ESCAPING = /["\\\n\ud800-\udfff]/;
const LABEL = /(\w+)="([^"\\]*(?:\\.[^"\\]*)*)"/g;

/** Writes the labels for tags. It remembers the names that it saw last, as the members of a family all have the same. */
export class Labeller {
  readonly #reserved: string | undefined;
  #tagNames: readonly string[] = [];
  #labels: readonly [label: string, tag: string][] = [];

  /** `reserved` is a label that the backend itself gives these series. */
  constructor(reserved?: string) {
    this.#reserved = reserved;
  }

  labelsOf(tags: Tags): string {
    const tagNames = Object.keys(tags);
    if (tagNames.length !== this.#tagNames.length || tagNames.some((name, i) => name !== this.#tagNames[i])) {
      this.#tagNames = tagNames;
      this.#labels = nameLabels(tagNames, this.#reserved);
    }
    let labels = '';
    for (const [label, tag] of this.#labels) {
      if (tags[tag]) labels += `${labels && ','}${label}="${escapeValue(tags[tag])}"`;
    }
    // The round trip gives one flat string, at one byte a character wherever V8 can. Joining the parts does not.
    return Buffer.from(labels).toString();
  }
}

/** Adds a label of the backend's. A user's label of that name steps aside. */
export function withLabel(labels: string, name: string, value: string): string {
  const values = new Map(Array.from(labels.matchAll(LABEL), ([, label, text]) => [label!, text!]));
  const pairs = nameLabels([...values.keys()], name).map(([label, tag]): [string, string] => [label, values.get(tag)!]);
  if (value !== '') pairs.push([name, escapeValue(value)]);
  return pairs
    .sort(byName)
    .map(([label, text]) => `${label}="${text}"`)
    .join(',');
}

/** A tag whose name is a fit label keeps it, and the others take what is left. */
function nameLabels(tagNames: readonly string[], reserved: string | undefined): [label: string, tag: string][] {
  const taken = new Set(tagNames);
  return tagNames
    .toSorted()
    .map((tag): [string, string] => {
      const wanted = toLabelName(tag, reserved);
      if (wanted === tag) return [tag, tag];
      let label = wanted;
      for (let n = 2; taken.has(label); n++) label = `${wanted}_${n}`;
      taken.add(label);
      return [label, tag];
    })
    .sort(byName);
}

function toLabelName(tag: string, reserved: string | undefined): string {
  const name = toAscii(tag).replace(/\W/gu, '_').replace(/^\d/, '_$&');
  // Prometheus keeps the names that start with two underscores for itself. A lone one would be such once numbered.
  return name === reserved || /^(__|_?$)/.test(name) ? `user_${name}` : name;
}

function byName([a]: [string, string], [b]: [string, string]): number {
  return a < b ? -1 : 1;
}

/** Half a surrogate pair is replaced here as UTF-8 would replace it, or two labels could turn equal on the wire. */
function escapeValue(value: string): string {
  if (!NEEDS_ESCAPING.test(value)) return value;
  return value
    .replace(/["\\]/g, '\\$&')
    .replaceAll('\n', '\\n')
    .replace(/\p{Surrogate}/gu, '\ufffd');
}
