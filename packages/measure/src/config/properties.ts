import { isUtf8 } from 'node:buffer';
import { markedEncoding } from '../common/encoding.js';
import { badFile } from '../common/errors.js';

export interface Property {
  readonly key: string;
  readonly value: string;
  /** The value as it was typed, before its escapes were read. */
  readonly typed: string;
  readonly line: number;
}

// eslint-disable-next-line no-control-regex -- Old Windows tools end a file with Ctrl-Z.
const LINE_END = /\r\n|\r|\n|\x1a$/;
const UTF8_MARK_LENGTH = 3;
const KEY_AND_VALUE = /^((?:\\.|[^\s=:\\])*)\s*[=:]?\s*(.*)$/s;
const ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', f: '\f' };

/** Reads Java's properties syntax. Unlike Java it drops the spaces after a value, which nobody can see. */
export function parseProperties(bytes: Buffer, source: string): Property[] {
  const lines = decodeLines(bytes, source);
  const properties: Property[] = [];
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    const parts = [lines[index]!.trimStart()];
    if (/^(?:[#!]|$)/.test(parts[0]!)) continue;
    while (endsInEscape(parts.at(-1)!)) parts.push(parts.pop()!.slice(0, -1), lines[++index]?.trimStart() ?? '');
    const [, key = '', rest = ''] = KEY_AND_VALUE.exec(parts.join('')) ?? [];
    const trimmed = rest.trimEnd();
    const typed = endsInEscape(trimmed) ? rest.slice(0, trimmed.length + 1) : trimmed;
    properties.push({ key: unescape(key, source, line), value: unescape(typed, source, line), typed, line });
  }
  return properties;
}

/** Short of UTF-16, each line is UTF-8 if its bytes allow that, or else Latin-1: two editors may have written them. */
function decodeLines(bytes: Buffer, source: string): string[] {
  const encoding = markedEncoding(bytes, source);
  if (encoding?.startsWith('utf-16')) return new TextDecoder(encoding).decode(bytes).split(LINE_END);
  const decode = (line: Buffer): string => new TextDecoder(isUtf8(line) ? 'utf-8' : 'latin1').decode(line);
  const lines = bytes.toString('latin1', encoding ? UTF8_MARK_LENGTH : 0).split(LINE_END);
  return lines.map((line) => (/[\x80-\xff]/.test(line) ? decode(Buffer.from(line, 'latin1')) : line));
}

function endsInEscape(text: string): boolean {
  let backslashes = 0;
  while (text.at(-1 - backslashes) === '\\') backslashes++;
  return backslashes % 2 === 1;
}

function unescape(text: string, source: string, line: number): string {
  return text.replace(/\\(?:u([\da-fA-F]{4})|(.))/gs, (_, code: string | undefined, character: string) => {
    if (code) return String.fromCharCode(parseInt(code, 16));
    if (character !== 'u') return ESCAPES[character] ?? character;
    throw badFile(source, line, 'four hexadecimal digits must follow \\u. For a backslash, write \\\\');
  });
}
