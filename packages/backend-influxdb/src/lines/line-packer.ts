import { type Pack, packOf } from './pack.js';

const PACK_CHARACTERS = 32 * 1024;

/** Where lines go once they are spelled. */
export interface LineSink {
  /** Whether the server refuses a field that has the name of a tag. */
  readonly avoidsTagNames: boolean;
  add(line: string): void;
}

/** Gathers lines into packs, so that they die young as strings. */
export class LinePacker {
  readonly #mostLines: number;
  readonly #output: (pack: Pack) => void;
  #lines: string[] = [];
  #characters = 0;

  constructor(mostLines: number, output: (pack: Pack) => void) {
    this.#mostLines = mostLines;
    this.#output = output;
  }

  /** The line is passed on before the event loop turns. */
  add(line: string): void {
    if (this.#lines.push(line) === 1) queueMicrotask(() => this.drain());
    this.#characters += line.length;
    if (this.#characters >= PACK_CHARACTERS || this.#lines.length >= this.#mostLines) this.drain();
  }

  drain(): void {
    const lines = this.#lines;
    if (lines.length === 0) return;
    this.#lines = [];
    this.#characters = 0;
    this.#output(packOf(lines));
  }
}
