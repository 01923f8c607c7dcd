import { invalid } from '../errors/vibe-error.js';

/** Milliseconds as a number, or an amount with its unit: `'250ms'`, `'10s'`, `'1.5m'`, `'2h'`, `'30d'`. */
export type Duration = number | `${number}${'ms' | 's' | 'm' | 'h' | 'd'}`;

const MILLISECONDS_IN: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 60e3, h: 3600e3, d: 86_400e3 };
const WITH_UNIT = /^((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(ms|s|m|h|d)$/;

/** Reads a duration that must be above zero. `subject` names it in the error, as in "The interval". */
export function toMilliseconds(duration: Duration, subject: string, { allowZero = false } = {}): number {
  const milliseconds = typeof duration === 'string' ? parse(duration) : duration;
  if (Number.isFinite(milliseconds) && (allowZero ? milliseconds >= 0 : milliseconds > 0)) return milliseconds;
  const range = allowZero ? 'of zero or more' : 'above zero';
  throw invalid(subject, `a duration ${range}, such as 500 (milliseconds), '10s' or '5m'`, duration);
}

function parse(text: string): number {
  const [, amount, unit = ''] = WITH_UNIT.exec(text) ?? [];
  // Rounded, or '1.1s' would be 1100.0000000000002.
  return Number((Number(amount) * (MILLISECONDS_IN[unit] ?? NaN)).toPrecision(15));
}
