// HdrHistogram's layout for two significant digits, over thousandths of a value. The first 256 cells are
// one unit wide. From there, each doubling of the value is split into 128, so a cell is under 0.8% wide.

export const SIGNIFICANT_DIGITS = 2;
export const UNITS_PER_VALUE = 1000;

/** Larger values share the last cell. */
const HIGHEST_UNITS = 1e12 * UNITS_PER_VALUE;

export function indexOfValue(value: number): number {
  const units = value * UNITS_PER_VALUE + 0.5;
  return units < 2 ** 31 ? indexOfUnits(units | 0) : indexOfLargeUnits(Math.min(units, HIGHEST_UNITS));
}

function indexOfUnits(units: number): number {
  const shift = 24 - Math.clz32(units | 255);
  return (shift << 7) + (units >> shift);
}

/** Dividing by 2^20 keeps the leading 8 bits, which pick the cell, and brings the rest into an integer's range. */
function indexOfLargeUnits(units: number): number {
  return indexOfUnits((units / 2 ** 20) | 0) + (20 << 7);
}

export const CELL_COUNT = indexOfValue(Infinity) + 1;

/** `2 ** n` takes some 40 ns. */
const POWERS_OF_TWO = Array.from({ length: 64 }, (_, n) => 2 ** n);

export function lowestUnitsAt(index: number): number {
  const shift = Math.max((index >> 7) - 1, 0);
  return (index - (shift << 7)) * POWERS_OF_TWO[shift]!;
}

export function highestUnitsAt(index: number): number {
  return lowestUnitsAt(index + 1) - 1;
}

/**
 * The lowest value of a cell, which ends where the next one starts. A value counts as its nearest thousandth.
 * Cells are numbered from 0, and under 0.8% wide, or 0.001 where that is more.
 */
export function cellStart(cell: number): number {
  return lowestUnitsAt(cell) / UNITS_PER_VALUE;
}
