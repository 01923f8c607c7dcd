import { reportError } from '../errors/report.js';
import { isFirstSlip } from '../errors/slips.js';

/** A tag's value as the tree keeps it. Two values have the same key exactly when they have the same text. */
export type Key = string | number;

/** Comparing this many numbers is quicker than hashing one, and their chain takes a tenth of a table's memory. */
const LONGEST_CHAIN = 8;

/** A place in the tree. The keys on the way to it are its tag values, so they need no other home. */
export abstract class TagPlace {
  /** The next child of its parent, while they are a chain. A place that was removed points to itself. */
  next: TagPlace | undefined;

  constructor(
    readonly parent: TagNode | undefined,
    readonly key: Key,
  ) {}

  get keys(): Key[] {
    const keys = this.parent?.keys ?? [];
    if (this.parent) keys.push(this.key);
    return keys;
  }

  get isRemoved(): boolean {
    return this.next === this;
  }
}

/** One level for each tag, so a lookup builds no string and no separator can make two tag sets collide. */
export class TagNode extends TagPlace {
  /** The start of a chain, for an only child or for a few numbers such as status codes. */
  #first: TagPlace | undefined;
  /** For all other cases. V8 finds a string in an object with no prototype sooner than in a `Map`. */
  #table: Record<Key, TagPlace> | undefined;
  #size = 0;

  get(value: unknown): TagPlace | undefined {
    if (this.#table !== undefined) return this.#table[typeof value === 'string' ? value : toKey(value)];
    const key = toKey(value);
    let child = this.#first;
    if (typeof key === 'string') return child?.key === key ? child : undefined;
    for (; child !== undefined; child = child.next) {
      const other = child.key;
      if (typeof other === 'number' && other === key) break;
    }
    return child;
  }

  add<Child extends TagPlace>(child: Child): Child {
    const areNumbers = typeof child.key === 'number' && typeof this.#first?.key === 'number';
    if (this.#size++ === 0 || (areNumbers && this.#size <= LONGEST_CHAIN)) {
      child.next = this.#first;
      return (this.#first = child);
    }
    const table = (this.#table ??= Object.create(null) as Record<Key, TagPlace>);
    for (let first = this.#first; first; first = this.#first) {
      table[first.key] = first;
      this.#first = first.next;
      first.next = undefined;
    }
    return (table[child.key] = child);
  }

  /** Removes the child, and the nodes that led only to it. */
  delete(child: TagPlace): void {
    if (this.#table) delete this.#table[child.key];
    if (this.#first === child) this.#first = child.next;
    for (let other = this.#first; other; other = other.next) if (other.next === child) other.next = child.next;
    child.next = child;
    if (--this.#size > 0) return;
    this.#table = undefined;
    this.parent?.delete(this);
  }
}

/** A number where the text is that of a whole number, so that `200` needs no conversion. */
export function toKey(value: unknown): Key {
  if (typeof value === 'number' && value >>> 0 === value) return value;
  return textToKey(typeof value === 'string' ? value : toText(value));
}

function textToKey(text: string): Key {
  const first = text.charCodeAt(0);
  if (!(first >= 0x30 && first <= 0x39)) return text;
  const number = Number(text) >>> 0;
  return `${number}` === text ? number : text;
}

function toText(value: unknown): string {
  try {
    // eslint-disable-next-line @typescript-eslint/no-base-to-string -- JavaScript callers can pass anything.
    return String(value ?? '');
  } catch (error) {
    if (isFirstSlip(TagNode, typeof value)) reportError(error, "A family's tag value");
    return '';
  }
}
