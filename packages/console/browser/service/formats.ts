import { Format, NO_VALUE } from '../common/format.js';

export const RATE = new Format('', 'countRate');
export const SHARE = new Format('ratio');
export const TIME = new Format('milliseconds');
export const COUNT = new Format('', 'count');

export const PERCENTILES = ['p50', 'p90', 'p99'] as const;

/** To a tenth of a percent, but never so that a few errors read as none, or nearly all as all. */
export function formatShare(share: number | undefined): string {
  if (share === undefined) return NO_VALUE;
  if (share > 0 && share < 0.001) return '<0.1%';
  if (share > 0.999 && share < 1) return '>99.9%';
  return `${Number((share * 100).toFixed(1))}%`;
}
