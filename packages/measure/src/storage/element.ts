import { invalidArgument } from '@vibe/api';
import { show } from '../common/errors.js';
import { ownCopyOf } from '../common/own-copy.js';
import { unescapeText } from './format.js';

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const TIME = /^[+-]?\d{4,6}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/;

/** The attributes of one element, each read by its type. A mistake throws, and the caller adds the line. */
export class Element {
  readonly name: string;
  readonly #unread: Map<string, string>;

  constructor(name: string, attributes: Readonly<Record<string, string>>) {
    this.name = name;
    this.#unread = new Map(Object.entries(attributes));
  }

  has(key: string): boolean {
    return this.#unread.has(key);
  }

  text(key: string): string {
    // Cloned, because the parser's slice would keep a whole chunk of the file in memory.
    return ownCopyOf(unescapeText(this.#take(key)));
  }

  number(key: string, least = 0): number {
    const text = this.#take(key).trim();
    const value = NUMBER.test(text) ? Number(text) : NaN;
    if (Number.isFinite(value) && value >= least) return value;
    throw this.#invalid(key, least === 0 ? 'a number of 0 or more' : 'a number', text);
  }

  count(key: string): number {
    const text = this.#take(key).trim();
    if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
    throw this.#invalid(key, 'a whole number of 0 or more', text);
  }

  time(key: string): number {
    const text = this.#take(key).trim();
    const time = TIME.test(text) ? Date.parse(text) : NaN;
    if (!Number.isNaN(time)) return time;
    throw this.#invalid(key, 'a time such as 2030-01-31T12:00:00.000Z', text);
  }

  json(key: string): unknown {
    const text = unescapeText(this.#take(key));
    try {
      return JSON.parse(text);
    } catch {
      throw this.#invalid(key, 'JSON', text);
    }
  }

  /** Refuses an attribute that nobody read, but for the namespace attributes that XML editors add. */
  finish(): void {
    for (const key of this.#unread.keys()) {
      if (!/^xmlns$|:/.test(key)) throw new Error(`<${this.name}> has the unknown attribute ${show(key)}`);
    }
  }

  #take(key: string): string {
    const text = this.#unread.get(key);
    if (text === undefined) throw new Error(`<${this.name}> lacks the attribute ${key}`);
    this.#unread.delete(key);
    return text;
  }

  #invalid(key: string, expected: string, text: string): Error {
    return invalidArgument(`${key} of <${this.name}>`, expected, text);
  }
}
