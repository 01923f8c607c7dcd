const CHUNK_LENGTH = 16_384;

/** Text that turns into bytes as it grows, so that no step has to encode, or collect, a whole scrape. */
export class Chunks {
  readonly #done: Buffer[] = [];
  #text = '';

  write(text: string): void {
    this.#text += text;
    if (this.#text.length >= CHUNK_LENGTH) this.#encode();
  }

  /** For whole lines. A few become text, or a scrape of many small metrics would be as many writes. */
  writeBytes(bytes: Buffer): void {
    if (bytes.length < CHUNK_LENGTH / 8) return this.write(bytes.toString());
    this.#encode();
    this.#done.push(bytes);
  }

  append(other: Chunks): void {
    if (other.#done.length > 0) this.#encode();
    for (const chunk of other.#done) this.#done.push(chunk);
    this.write(other.#text);
  }

  /** Each chunk ends with a whole line. */
  finish(): Buffer[] {
    this.#encode();
    return this.#done;
  }

  #encode(): void {
    if (this.#text !== '') this.#done.push(Buffer.from(this.#text));
    this.#text = '';
  }
}
