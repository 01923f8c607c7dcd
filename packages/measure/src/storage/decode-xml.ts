import { TextDecoder } from 'node:util';
import { markedEncoding } from '../common/encoding.js';
import { badFile, show } from '../common/errors.js';

/** Room for any XML declaration. */
const HEAD_LENGTH = 256;
const DECLARED_ENCODING = /^<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/;

/** Turns the chunks of a file into text. A byte that the encoding lacks becomes U+FFFD. */
export class XmlDecoder {
  readonly #source: string;
  #head = Buffer.alloc(0);
  #decoder: TextDecoder | undefined;

  constructor(source: string) {
    this.#source = source;
  }

  get encoding(): string {
    return this.#decoder?.encoding.toUpperCase() ?? 'UTF-8';
  }

  write(chunk: Uint8Array | string): string {
    if (typeof chunk === 'string') return chunk;
    if (this.#decoder) return this.#decoder.decode(chunk, { stream: true });
    this.#head = Buffer.concat([this.#head, chunk]);
    return this.#head.length < HEAD_LENGTH ? '' : this.#start().decode(this.#head, { stream: true });
  }

  end(): string {
    return this.#decoder ? this.#decoder.decode() : this.#start().decode(this.#head);
  }

  /** The bytes outrank the declaration, which editors leave as it is when they change the encoding. */
  #start(): TextDecoder {
    const declared = DECLARED_ENCODING.exec(this.#head.toString('latin1', 0, HEAD_LENGTH))?.[1];
    const isBelievable = declared !== undefined && !/^(?:utf-?(?:16|32)|ucs|unicode)/i.test(declared);
    const encoding = markedEncoding(this.#head, this.#source) ?? (isBelievable ? declared : 'utf-8');
    try {
      return (this.#decoder = new TextDecoder(encoding));
    } catch (cause) {
      throw badFile(this.#source, 1, `the encoding ${show(encoding)} is unknown. Save the file as UTF-8`, cause);
    }
  }
}
