/** Lines as UTF-8, each with its line feed. They are outside the JavaScript heap, so no collection has to move them. */
export interface Pack {
  readonly bytes: Buffer;
  readonly count: number;
}

export function packOf(lines: readonly string[]): Pack {
  return { bytes: Buffer.from(`${lines.join('\n')}\n`), count: lines.length };
}

export function linesOf({ bytes }: Pack): string[] {
  return bytes.toString('utf8', 0, bytes.length - 1).split('\n');
}

export function joinPacks(packs: readonly Pack[]): Pack {
  return {
    bytes: Buffer.concat(packs.map(({ bytes }) => bytes)),
    count: packs.reduce((sum, { count }) => sum + count, 0),
  };
}

/**
 * Frees packs that nothing will read again. Having waited for the server they are old, and tens of megabytes of old
 * buffers make V8 collect the whole heap. This moves their memory to young owners, which the next small collection ends.
 */
export function freePacks(packs: readonly Pack[]): void {
  // A small buffer shares its memory with others.
  const transfer = packs.flatMap(({ bytes }) =>
    bytes.length === bytes.buffer.byteLength ? (bytes.buffer as ArrayBuffer) : [],
  );
  try {
    globalThis.structuredClone?.(transfer, { transfer });
  } catch {
    // Under jsdom there is no such function. The memory is then freed later.
  }
}
