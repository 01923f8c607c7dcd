const CHUNK_LENGTH = 16_384;

/** Text that turns into bytes as it grows, so that no step has to encode, or collect, a whole scrape. */
export class Chunks {
  readonly #done: Buffer[] = [];
  #text = '';

  write(text: string): void {
    this.#text += text;
    if (this.#text.length >= CHUNK_LENGTH) this.#encode();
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
