import { escapeValue } from '../exposition/labels.js';
import type { ForeignFamily } from '../foreign/family.js';

type Figure = number | undefined;

/** A figure that the runtime does not give has no series. */
export function single(name: string, help: string, value: Figure, type: 'gauge' | 'counter' = 'gauge'): ForeignFamily {
  return { name, type, help, samples: Number.isFinite(value) ? [{ suffix: '', labels: '', value: value! }] : [] };
}

/** A gauge with one label. */
export function labelled(
  name: string,
  help: string,
  label: string,
  values: Iterable<readonly [string, number]>,
): ForeignFamily {
  const samples = Array.from(values, ([text, value]) => ({
    suffix: '',
    labels: `${label}="${escapeValue(text)}"`,
    value,
  }));
  return { name, type: 'gauge', help, samples };
}
