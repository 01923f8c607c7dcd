import type { Cell, Meaning } from '../../src/protocol.js';

export const NO_VALUE = '–';

/** An amount and what follows it, kept apart so that a headline can set them in two sizes. */
export type Quantity = readonly [amount: string, suffix: string];

const DECIMAL_PREFIXES = ['', 'k', 'M', 'G', 'T', 'P'];
const BINARY_UNITS = [' B', ' KiB', ' MiB', ' GiB', ' TiB', ' PiB'];
const MILLISECONDS_IN = new Map([
  ['nanoseconds', 1e-6],
  ['microseconds', 1e-3],
  ['milliseconds', 1],
  ['ms', 1],
  ['seconds', 1000],
  ['s', 1000],
]);
const TIME_PARTS = [
  ['d', 86_400],
  ['h', 3600],
  ['m', 60],
  ['s', 1],
] as const;

const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const clock = new Intl.DateTimeFormat('en', { timeStyle: 'medium', hourCycle: 'h23' });

/** Three significant digits, but never fewer than the whole part has. */
function digits(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return value.toExponential(2).replace(/\.?0+e/, 'e');
  return size >= 100 ? whole.format(value) : String(Number(value.toPrecision(3)));
}

function scaled(value: number, base: number, steps: number): [amount: string, step: number] {
  let step = 0;
  // What would round up to the base takes the next step too.
  while (step < steps - 1 && Math.abs(value) / base ** step >= base - 0.5) step++;
  return [digits(value / base ** step), step];
}

/** Its two largest parts, as in "3h 20m". */
export function formatSpan(seconds: number): string {
  const rounded = Math.round(seconds);
  const at = TIME_PARTS.findIndex(([, size]) => rounded >= size);
  const [major, minor] = [TIME_PARTS[at], TIME_PARTS[at + 1]];
  if (!major || !minor) return `${rounded}s`;
  const rest = Math.floor((rounded % major[1]) / minor[1]);
  return `${digits(Math.floor(rounded / major[1]))}${major[0]}${rest ? ` ${rest}${minor[0]}` : ''}`;
}

function duration(milliseconds: number): Quantity {
  const size = Math.abs(milliseconds);
  if (size === 0) return ['0', ' ms'];
  if (size < 0.9995) return [digits(milliseconds * 1000), ' µs'];
  if (size < 999.5) return [digits(milliseconds), ' ms'];
  if (size < 60_000) return [digits(milliseconds / 1000), ' s'];
  return [(milliseconds < 0 ? '-' : '') + formatSpan(size / 1000), ''];
}

function plain(value: number, compactFrom: number): string {
  if (Math.abs(value) < compactFrom || Math.abs(value) >= 1e18) return digits(value);
  const [amount, step] = scaled(value, 1000, DECIMAL_PREFIXES.length);
  return amount + DECIMAL_PREFIXES[step]!;
}

/** For the units that the page knows how to scale. */
export function inKnownUnit(value: number, unit: string): Quantity | undefined {
  const milliseconds = MILLISECONDS_IN.get(unit);
  if (milliseconds) return duration(value * milliseconds);
  if (unit === 'ratio') return [digits(value * 100), '%'];
  if (unit === 'percent' || unit === '%') return [digits(value), '%'];
  if (unit !== 'bytes') return undefined;
  const [amount, step] = scaled(value, 1024, BINARY_UNITS.length);
  return [amount, BINARY_UNITS[step]!];
}

/** How to write the values of one figure. */
export class Format {
  readonly unit: string;
  readonly #per: string;

  constructor(unit = '', meaning: Meaning = 'value') {
    this.unit = meaning === 'count' || meaning === 'countRate' ? '' : unit;
    this.#per = meaning === 'rate' || meaning === 'countRate' ? '/s' : '';
  }

  /** With its unit, whatever that is. */
  quantity(cell: Cell | undefined): Quantity {
    if (typeof cell !== 'number') return [String(cell ?? NO_VALUE), ''];
    const [amount, suffix] = inKnownUnit(cell, this.unit) ?? [this.#plain(cell, 1e7), this.unit && ` ${this.unit}`];
    return [amount, suffix + this.#per];
  }

  /** Leaves out a unit that is only a word, such as "orders", which a column need not repeat. */
  short(cell: Cell | undefined, compactFrom = 1e7): string {
    if (typeof cell !== 'number') return String(cell ?? NO_VALUE);
    return (inKnownUnit(cell, this.unit)?.join('') ?? this.#plain(cell, compactFrom)) + this.#per;
  }

  tick(value: number): string {
    return value === 0 ? '0' : this.short(value, 1e4);
  }

  /** Three in an interval that ran a little long are 3/s, not 2.99/s. */
  #plain(value: number, compactFrom: number): string {
    return plain(this.#per && value < 10 ? Number(value.toPrecision(2)) : value, compactFrom);
  }
}

export function formatCount(count: number): string {
  return whole.format(count);
}

export function formatClock(time: number): string {
  return clock.format(time);
}
