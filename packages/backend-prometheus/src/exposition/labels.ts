import { toAscii } from './names.js';

/** Sorted by name, with the empty ones left out, so two are equal exactly when Prometheus takes them for one series. */
export interface Labels {
  readonly names: readonly string[];
  /** Escaped. */
  readonly values: readonly string[];
}

type Tags = Readonly<Record<string, string>>;

const NEEDS_ESCAPING = /["\\\n\ud800-\udfff]/;

/** Gives the labels for tags. It remembers the names that it saw last, as the members of a family all have the same. */
export class Labeller {
  readonly #reserved: string | undefined;
  #tagNames: readonly string[] = [];
  #labels: readonly [label: string, tag: string][] = [];

  /** `reserved` is a label that the backend itself gives these series. */
  constructor(reserved?: string) {
    this.#reserved = reserved;
  }

  labelsOf(tags: Tags): Labels {
    const tagNames = Object.keys(tags);
    if (tagNames.length !== this.#tagNames.length || tagNames.some((name, i) => name !== this.#tagNames[i])) {
      this.#tagNames = tagNames;
      this.#labels = nameLabels(tagNames, this.#reserved);
    }
    const labels = { names: [] as string[], values: [] as string[] };
    for (const [label, tag] of this.#labels) {
      if (!tags[tag]) continue;
      labels.names.push(label);
      labels.values.push(escapeValue(tags[tag]));
    }
    return labels;
  }
}

/** As they stand between the braces of a line. */
export function labelsText({ names, values }: Labels): string {
  return names.map((name, i) => `${name}="${values[i]}"`).join(',');
}

/** Adds a label of the backend's. A user's label of that name steps aside. */
export function withLabel({ names, values }: Labels, name: string, value: string): Labels {
  const pairs = nameLabels(names, name).map(([label, old]): [string, string] => [label, values[names.indexOf(old)]!]);
  if (value !== '') pairs.push([name, escapeValue(value)]);
  pairs.sort(byName);
  return { names: pairs.map(([label]) => label), values: pairs.map(([, text]) => text) };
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
export function escapeValue(value: string): string {
  if (!NEEDS_ESCAPING.test(value)) return value;
  return value
    .replace(/["\\]/g, '\\$&')
    .replaceAll('\n', '\\n')
    .replace(/\p{Surrogate}/gu, '\ufffd');
}
