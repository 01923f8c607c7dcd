export type MetricType = 'counter' | 'gauge' | 'summary' | 'histogram' | 'untyped';

export interface Unit {
  /** As names have it, or `''` for none. */
  readonly name: string;
  /** As the user gave it, in snake case. */
  readonly given: string;
  /** How many of the given unit make one of the served. */
  readonly divisor: number;
}

const PER_SECOND = new Map([
  ['milliseconds', 1e3],
  ['microseconds', 1e6],
  ['nanoseconds', 1e9],
]);

/** Prometheus keeps time in seconds. */
export function toUnit(text = ''): Unit {
  const given = toSnakeCase(text);
  const divisor = PER_SECOND.get(given);
  return divisor ? { name: 'seconds', given, divisor } : { name: given, given, divisor: 1 };
}

export function metricName(path: string, unit: Unit, type: MetricType): string {
  let name = toStem(path);
  if (type === 'counter') name = withoutSuffix(name, 'total');
  if (unit.name !== '') name = withSuffix(withoutSuffix(name, unit.given), unit.name);
  if (type === 'counter') return withSuffix(name, 'total');
  return name.endsWith('_total') ? `${name}_value` : name;
}

export function infoName(path: string): string {
  return withSuffix(toStem(path), 'info');
}

/** Accents are dropped. Other letters and digits outside ASCII become their code points, so that they still differ. */
export function toAscii(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/(?!\w)[\p{L}\p{N}]/gu, (letter) => `_u${letter.codePointAt(0)!.toString(16)}_`);
}

function toStem(path: string): string {
  return toSnakeCase(path).replace(/^\d/, '_$&') || 'unnamed';
}

function toSnakeCase(text: string): string {
  return toAscii(text)
    .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/g, '_')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '_')
    .replace(/^_|_$/g, '');
}

function withSuffix(name: string, word: string): string {
  return name.endsWith(`_${word}`) ? name : `${name}_${word}`;
}

function withoutSuffix(name: string, word: string): string {
  const suffix = `_${word}`;
  while (name.endsWith(suffix) && name !== suffix) name = name.slice(0, -suffix.length);
  return name;
}
