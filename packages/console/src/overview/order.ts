import type { Scalar } from '../history/figure.js';

export interface Ranked<Item> {
  readonly item: Item;
  readonly rank: Scalar | undefined;
}

let collator: Intl.Collator | undefined;

function compareValues(a: Scalar, b: Scalar): number {
  if (typeof a === 'string' && typeof b === 'string') {
    return (collator ??= new Intl.Collator('en', { numeric: true })).compare(a, b);
  }
  if (typeof a === 'string' || typeof b === 'string') return typeof a === 'string' ? 1 : -1;
  return a < b ? -1 : a > b ? 1 : 0;
}

/** What has no value goes last, in either direction. */
export function orderOf<Item>(descending: boolean): (a: Ranked<Item>, b: Ranked<Item>) => number {
  return ({ rank: a }, { rank: b }) => {
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    return descending ? compareValues(b, a) : compareValues(a, b);
  };
}
