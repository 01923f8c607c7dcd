import { excerpt, JmxError } from '../errors.js';

export interface NameParts {
  readonly domain: string;
  /** Values as written, with their quotes. */
  readonly properties: ReadonlyMap<string, string>;
  /** The keys whose values hold a wildcard, if any do. */
  readonly wildKeys: ReadonlySet<string> | undefined;
  /** Whether a lone `*` allows further keys. */
  readonly open: boolean;
}

export function malformed(text: string, fault: string): JmxError {
  const message = `${excerpt(text)} is not an object name: ${fault}. A right one is "shop:type=Pool,name=orders".`;
  return new JmxError('MALFORMED_NAME', message);
}

/** Takes a name apart by the grammar of `javax.management.ObjectName`. */
export function parseName(text: string): NameParts {
  const colon = text.indexOf(':');
  if (colon < 0) throw malformed(text, 'it has no ":" between the domain and the keys');
  const domain = text.slice(0, colon);
  if (domain.includes('\n')) throw malformed(text, 'the domain holds a line break');
  if (colon === text.length - 1) throw malformed(text, 'it has no key=value after the ":"');

  const properties = new Map<string, string>();
  let wildKeys: Set<string> | undefined;
  let open = false;
  for (let at = colon + 1; at < text.length; at++) {
    if (text[at] === '*') {
      if (open) throw malformed(text, 'it has more than one "*" for further keys');
      open = true;
      if (++at < text.length && text[at] !== ',') throw malformed(text, 'a key starts with "*"');
      continue;
    }
    const key = readKey(text, at);
    at += key.length + 1;
    const { value, wild } = text[at] === '"' ? readQuoted(text, at, key) : readPlain(text, at, key);
    at += value.length;
    // Like the JDK, this takes any character after a closing quote for the comma.
    if (at === text.length - 1) throw malformed(text, `it ends with ${excerpt(text.charAt(at))} after the last value`);
    if (properties.has(key)) throw malformed(text, `the key ${excerpt(key)} appears twice`);
    properties.set(key, value);
    if (wild) (wildKeys ??= new Set()).add(key);
  }
  return { domain, properties, wildKeys, open };
}

function readKey(text: string, start: number): string {
  const equals = text.indexOf('=', start);
  if (equals < 0) throw malformed(text, `${excerpt(text.slice(start))} has no "=" and value`);
  const key = text.slice(start, equals);
  if (key === '') throw malformed(text, 'a key is empty');
  const illegal = /[*?,:\n]/.exec(key);
  if (illegal) throw malformed(text, `the key ${excerpt(key)} holds ${excerpt(illegal[0])}`);
  return key;
}

function readPlain(text: string, start: number, key: string): { value: string; wild: boolean } {
  const comma = text.indexOf(',', start);
  const value = text.slice(start, comma < 0 ? undefined : comma);
  const illegal = /[=:"\n]/.exec(value);
  if (illegal)
    throw malformed(text, `the value of ${key} holds ${excerpt(illegal[0])}, so it needs ObjectName.quote()`);
  return { value, wild: /[*?]/.test(value) };
}

function readQuoted(text: string, start: number, key: string): { value: string; wild: boolean } {
  let wild = false;
  for (let at = start + 1; at < text.length; at++) {
    const character = text[at];
    if (character === '"') return { value: text.slice(start, at + 1), wild };
    if (character === '\n') throw malformed(text, `the value of ${key} holds a line break that is not written as \\n`);
    if (character === '*' || character === '?') wild = true;
    if (character === '\\' && !/^[\\"*?n]$/.test(text.charAt(++at))) {
      throw malformed(text, `the value of ${key} has a backslash before something other than \\ " * ? or n`);
    }
  }
  throw malformed(text, `the value of ${key} has no closing quote`);
}
