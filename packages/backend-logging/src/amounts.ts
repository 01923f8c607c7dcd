type Steps = readonly (readonly [size: number, symbol: string])[];

/** For the units that people would rather see scaled, from the largest step down. */
const STEPS = new Map<string | undefined, Steps>([
  [
    'bytes',
    [
      [2 ** 40, 'TiB'],
      [2 ** 30, 'GiB'],
      [2 ** 20, 'MiB'],
      [2 ** 10, 'KiB'],
      [1, 'B'],
    ],
  ],
  [
    'milliseconds',
    [
      [1000, 's'],
      [1, 'ms'],
    ],
  ],
  ['seconds', [[1, 's']]],
  ['ratio', [[0.01, '%']]],
]);

export function amountText(amount: number, unit: string | undefined): string {
  const steps = STEPS.get(unit);
  if (!steps || !Number.isFinite(amount)) return rounded(amount, 4);
  const [size, symbol] = steps.find(([step]) => Math.abs(amount) >= step) ?? steps.at(-1)!;
  return rounded(amount / size, 3) + symbol;
}

/** Never rounds the whole part, so counts stay exact. */
function rounded(amount: number, digits: number): string {
  return String(Math.abs(amount) >= 10 ** digits ? Math.round(amount) : Number(amount.toPrecision(digits)));
}
