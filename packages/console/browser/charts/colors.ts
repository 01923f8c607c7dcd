/** Mid tones, which read on both themes. */
const PALETTE = [
  '#4d8df7',
  '#f0a020',
  '#2cb67d',
  '#b06ef2',
  '#f0647a',
  '#1fb5cf',
  '#9bb52e',
  '#e878cf',
  '#c4825a',
  '#8791a6',
] as const;

export const VALUE_COLOR = PALETTE[0];
export const RATE_COLOR = PALETTE[2];
export const ERROR_COLOR = PALETTE[4];
/** From the lowest percentile to the highest. */
export const BAND_COLORS = [PALETTE[0], PALETTE[3], PALETTE[4]] as const;

/** Nothing past the end of the palette. */
export function colorAt(index: number): string | undefined {
  return PALETTE[index];
}

export function translucent(color: string, opacity: number): string {
  const alpha = Math.round(opacity * 255).toString(16);
  return color + alpha.padStart(2, '0');
}

/** Gives each key a colour of its own, and lets it keep the one it had while rows change places. */
export function assignColors<K>(keys: readonly K[], previous: ReadonlyMap<K, string>): Map<K, string> {
  const free = PALETTE.filter((color) => !keys.some((key) => previous.get(key) === color));
  return new Map(keys.map((key) => [key, previous.get(key) ?? free.shift() ?? VALUE_COLOR]));
}
