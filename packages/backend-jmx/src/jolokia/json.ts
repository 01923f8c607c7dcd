import { builtin } from '../builtins.js';
import { isDate } from '../kinds.js';
import { badRequest } from './failure.js';

const MAX_NESTING = 32;
/** Parsing cannot yield to the event loop, and its time follows the number of values more than the size. */
const MAX_VALUES = 100_000;
const MAX_EXACT_NUMBERS = 10_000;
/** A double holds any number of this many digits. */
const EXACT_DIGITS = 15;

/** A JSON number kept as its text, as a double would round it, or drop the last 0 of 19.90. */
export class ExactNumber {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type Json = null | boolean | number | string | Date | ExactNumber | readonly Json[] | JsonObject;
export interface JsonObject {
  readonly [key: string]: Json | undefined;
}

export function isJsonArray(value: unknown): value is readonly Json[] {
  return Array.isArray(value);
}

export function isJsonObject(value: unknown): value is JsonObject {
  if (typeof value !== 'object' || value === null) return false;
  return !(Array.isArray(value) || isDate(value) || value instanceof ExactNumber);
}

const tooDeep = (): Error => badRequest(`The JSON is nested more than ${MAX_NESTING} levels deep`);

/** As `JSON.parse`, but refuses deep nesting before it builds anything, and keeps every digit of a number. */
export function parseJson(text: string): Json {
  const inexact = scan(text);
  try {
    const parsed = JSON.parse(text) as Json;
    if (inexact.length === 0) return parsed;
  } catch (error) {
    throw badRequest(`The JSON is invalid: ${(error as Error).message}`);
  }
  // Node 20 gives a reviver no source text, so those numbers pass as strings, under a mark that no client can know.
  const mark = builtin('node:crypto').randomUUID();
  let marked = '';
  let from = 0;
  for (const [start, end] of inexact) {
    marked += `${text.slice(from, start)}"${mark}${text.slice(start, end)}"`;
    from = end;
  }
  return unmark(JSON.parse(marked + text.slice(from)), mark) as Json;
}

function unmark(value: unknown, mark: string): unknown {
  if (typeof value === 'string') return value.startsWith(mark) ? new ExactNumber(value.slice(mark.length)) : value;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => unmark(item, mark));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, unmark(item, mark)]));
}

/** Checks the limits, and finds where the numbers that a double would change start and end. */
function scan(text: string): [number, number][] {
  const inexact: [number, number][] = [];
  const number = /[\d.eE+-]+/y;
  let depth = 0;
  let values = 1;
  for (let at = 0; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === '"') {
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === '\\') at++;
    } else if (character === '[' || character === '{') {
      if (++depth > MAX_NESTING) throw tooDeep();
      values++;
    } else if (character === ']' || character === '}') {
      depth--;
    } else if (character === ',') {
      values++;
    } else if (character === '-' || (character >= '0' && character <= '9')) {
      number.lastIndex = at;
      number.test(text);
      const literal = text.slice(at, number.lastIndex);
      if (literal.length > EXACT_DIGITS || String(Number(literal)) !== literal) inexact.push([at, number.lastIndex]);
      at = number.lastIndex - 1;
    }
    if (values > MAX_VALUES) throw badRequest(`The JSON has more than ${MAX_VALUES} values`);
    if (inexact.length > MAX_EXACT_NUMBERS)
      throw badRequest(`The JSON has more than ${MAX_EXACT_NUMBERS} numbers whose digits a double would change`);
  }
  return inexact;
}

/** For a body that another parser has built. */
export function checkNesting(value: unknown, depth = 1): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > MAX_NESTING) throw tooDeep();
  for (const item of Object.values(value)) checkNesting(item, depth + 1);
}

function definedEntries(object: JsonObject): [string, Json][] {
  return Object.entries(object).filter((entry): entry is [string, Json] => entry[1] !== undefined);
}

export function stringify(value: Json): string {
  if (value instanceof ExactNumber) return value.text;
  if (isJsonArray(value)) return `[${value.map(stringify).join(',')}]`;
  if (!isJsonObject(value)) return JSON.stringify(value);
  return `{${definedEntries(value)
    .map(([key, item]) => `${JSON.stringify(key)}:${stringify(item)}`)
    .join(',')}}`;
}

/** The text of `stringify`, in a piece for each item of the upper levels, so that a writer can pause between them. */
export function* stringifyInPieces(value: Json, levels: number): Generator<string, void, void> {
  const isArray = isJsonArray(value);
  if (levels === 0 || !(isArray || isJsonObject(value))) return yield stringify(value);
  yield isArray ? '[' : '{';
  let separator = '';
  for (const [key, item] of isArray ? value.entries() : definedEntries(value)) {
    yield isArray ? separator : `${separator}${JSON.stringify(key)}:`;
    yield* stringifyInPieces(item, levels - 1);
    separator = ',';
  }
  yield isArray ? ']' : '}';
}
