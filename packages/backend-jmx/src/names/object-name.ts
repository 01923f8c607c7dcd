import { excerpt, JmxError } from '../errors.js';
import { malformed, parseName, type NameParts } from './parse.js';
import { matchesWildcard } from './wildcard.js';

function write({ domain, properties, open }: NameParts, keys: string[]): string {
  const entries = keys.map((key) => `${key}=${properties.get(key)}`);
  if (open) entries.push('*');
  return `${domain}:${entries.join(',')}`;
}

/** The name of an MBean, such as `shop:type=Pool,name=orders`, or a pattern of names, such as `shop:*`. */
export class ObjectName {
  /** The name with its keys sorted. Two names are the same if this is. */
  readonly canonical: string;
  readonly isPattern: boolean;
  readonly #parts: NameParts;
  readonly #text: string;

  private constructor(text: string) {
    const parts = parseName(text);
    const { domain, properties, open } = parts;
    const keys = [...properties.keys()];
    this.#parts = parts;
    // Patterns are rewritten, as the lone star may stand anywhere.
    this.#text = open ? write(parts, keys) : text;
    this.canonical = keys.length > 1 ? write(parts, keys.sort()) : this.#text;
    this.isPattern = open || parts.wildKeys !== undefined || /[*?]/.test(domain);
  }

  /** Throws a `JmxError` that says which part is wrong. */
  static parse(name: string | ObjectName): ObjectName {
    if (name instanceof ObjectName) return name;
    if (typeof name !== 'string') throw malformed(String(name), 'it is not a string');
    return new ObjectName(name === '' ? '*:*' : name);
  }

  /** A name from any text as its values, which are quoted where they need it. */
  static of(domain: string, properties: Readonly<Record<string, string>> | ReadonlyMap<string, string>): ObjectName {
    const entries = Symbol.iterator in properties ? [...properties] : Object.entries(properties);
    const written = entries.map(([key, value]) => `${key}=${/^$|[,=:"*?\n]/.test(value) ? this.quote(value) : value}`);
    const text = `${domain}:${written.join(',')}`;
    if (/[:*?]/.test(domain)) throw malformed(text, 'the domain holds one of : * ?');
    if (entries.some(([key]) => /[,=]/.test(key))) throw malformed(text, 'a key holds "," or "="');
    return this.parse(text);
  }

  /** Any text as a value of a name. */
  static quote(text: string): string {
    return `"${text.replace(/[\\"*?]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  }

  /** The reverse of `quote`. */
  static unquote(value: string): string {
    if (!/^"(?:[^\\"*?\n]|\\[\\"*?n])*"$/.test(value)) {
      throw new JmxError('INVALID_ARGUMENT', `${excerpt(value)} is not a quoted value`);
    }
    return value.slice(1, -1).replace(/\\(.)/g, (_, character: string) => (character === 'n' ? '\n' : character));
  }

  get domain(): string {
    return this.#parts.domain;
  }

  /** The keys in the order they were written, and their values with any quotes. */
  get properties(): ReadonlyMap<string, string> {
    return this.#parts.properties;
  }

  /** Whether `name` is this name, or fits this pattern. */
  matches(name: string | ObjectName): boolean {
    const other = ObjectName.parse(name);
    if (other.isPattern) return false;
    if (!this.isPattern) return this.canonical === other.canonical;
    const { domain, properties, wildKeys, open } = this.#parts;
    if (!open && properties.size !== other.properties.size) return false;
    if (domain !== '*' && domain !== other.domain && !matchesWildcard(other.domain, domain)) return false;
    for (const [key, wanted] of properties) {
      const value = other.properties.get(key);
      if (value === undefined || !(wildKeys?.has(key) ? matchesWildcard(value, wanted) : value === wanted))
        return false;
    }
    return true;
  }

  toString(): string {
    return this.#text;
  }

  toJSON(): string {
    return this.#text;
  }
}
