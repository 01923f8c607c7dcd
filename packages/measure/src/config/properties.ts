import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { markedEncoding } from '../common/encoding.js';
import { badFile } from '../common/errors.js';

export interface Property {
  readonly key: string;
  readonly value: string;
  /** The value as it was typed, before its escapes were read. */
  readonly typed: string;
  readonly line: number;
  /** The lines that a backslash at the end of the line before has joined to it. */
  readonly continuations: readonly string[];
  /** Its bytes are not UTF-8, so Latin-1 was assumed. */
  readonly isLatin1: boolean;
}

interface Line {
  readonly text: string;
  readonly isLatin1?: boolean;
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
    const parts = [lines[index]!.text.trimStart()];
    if (/^(?:[#!]|$)/.test(parts[0]!)) continue;
    while (endsInEscape(parts.at(-1)!)) parts.push(parts.pop()!.slice(0, -1), lines[++index]?.text.trimStart() ?? '');
    const [, key = '', rest = ''] = KEY_AND_VALUE.exec(parts.join('')) ?? [];
    const trimmed = rest.trimEnd();
    const typed = endsInEscape(trimmed) ? rest.slice(0, trimmed.length + 1) : trimmed;
    properties.push({
      key: unescape(key, source, line),
      value: unescape(typed, source, line),
      typed,
      line,
      continuations: parts.slice(1),
      isLatin1: lines.slice(line - 1, index + 1).some(({ isLatin1 }) => isLatin1),
    });
  }
  return properties;
}

/** Short of UTF-16, each line is UTF-8 if its bytes allow that, or else Latin-1: two editors may have written them. */
function decodeLines(bytes: Buffer, source: string): Line[] {
  const encoding = markedEncoding(bytes, source);
  if (encoding?.startsWith('utf-16')) {
    const texts = new TextDecoder(encoding).decode(bytes).split(LINE_END);
    return texts.map((text) => ({ text }));
  }
  const lines = bytes.toString('latin1', encoding ? UTF8_MARK_LENGTH : 0).split(LINE_END);
  return lines.map((text) => {
    if (!/[\x80-\xff]/.test(text)) return { text };
    const line = Buffer.from(text, 'latin1');
    return isUtf8(line) ? { text: line.toString() } : { text, isLatin1: true };
  });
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
