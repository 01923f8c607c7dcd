const PACK_CHARACTERS = 256 * 1024;

/**
 * Passes lines on as slices of a few long strings. A line as it is built is a tree of small objects, and moving
 * those of 100,000 queued lines would stall the event loop for twice as long at each garbage collection.
 */
export class LinePacker {
  readonly #output: (line: string) => void;
  #lines: string[] = [];
  #characters = 0;

  constructor(output: (line: string) => void) {
    this.#output = output;
  }

  /** The line is passed on before the event loop turns. */
  add(line: string): void {
    if (this.#lines.push(line) === 1) queueMicrotask(() => this.drain());
    this.#characters += line.length;
    if (this.#characters >= PACK_CHARACTERS) this.drain();
  }

  drain(): void {
    const lines = this.#lines;
    if (lines.length === 0) return;
    this.#lines = [];
    this.#characters = 0;
    const pack = lines.join('');
    let end = 0;
    for (const { length } of lines) this.#output(pack.slice(end, (end += length)));
  }
}
