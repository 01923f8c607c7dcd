/** ASCII text, four bytes to a number, which copies several times faster than a string encodes. */
export interface Words {
  readonly words: readonly number[];
  readonly length: number;
}

export function toWords(text: string): Words {
  const at = (i: number): number => text.charCodeAt(i) || 0;
  const word = (_: unknown, i: number): number =>
    at(4 * i) | (at(4 * i + 1) << 8) | (at(4 * i + 2) << 16) | (at(4 * i + 3) << 24);
  return { words: Array.from({ length: Math.ceil(text.length / 4) }, word), length: text.length };
}

/** Returns where the text ends. It may write up to three bytes past that. */
export function putWords(view: DataView, start: number, { words, length }: Words): number {
  for (let i = 0; i < words.length; i++) view.setInt32(start + 4 * i, words[i]!, true);
  return start + length;
}
