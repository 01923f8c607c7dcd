import type { CombineRule } from '../../settings.js';

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

const ARITHMETIC: Readonly<Record<CombineRule, (numbers: readonly number[]) => number>> = {
  sum,
  max: (numbers) => Math.max(...numbers),
  min: (numbers) => Math.min(...numbers),
  average: (numbers) => sum(numbers) / numbers.length,
};

const isNumeric = (value: unknown): boolean => ['number', 'bigint', 'boolean'].includes(typeof value);

const hasKeys = (value: unknown): value is Record<string, unknown> =>
  Array.isArray(value) || (typeof value === 'object' && Object.getPrototypeOf(value) === Object.prototype);

/** Snapshots are combined key by key. Of what is no number, such as text, the first stands for all. */
export function combine(rule: CombineRule, given: readonly unknown[]): unknown {
  const values = given.filter((value) => value != null && !Number.isNaN(value));
  const [first] = values;
  if (isNumeric(first)) {
    const result = ARITHMETIC[rule](values.filter(isNumeric).map(Number));
    return typeof first === 'boolean' && (rule === 'max' || rule === 'min') ? result > 0 : result;
  }
  if (!hasKeys(first)) return first;
  const snapshots = values.filter(hasKeys).map((snapshot) => new Map(Object.entries(snapshot)));
  const keys = new Set(snapshots.flatMap((snapshot) => [...snapshot.keys()]));
  const partsAt = (key: string): unknown[] => snapshots.map((snapshot) => snapshot.get(key));
  return Object.fromEntries(Array.from(keys, (key) => [key, combine(rule, partsAt(key))]));
}
