import { reportError } from '../errors/report.js';

/** A tag's value as the tree keeps it. Two values have the same key exactly when they have the same text. */
export type Key = string | number;

/** Comparing this many numbers is quicker than hashing one, and their list takes a third of a table's memory. */
const LONGEST_LIST = 8;
const NO_CHILDREN: readonly never[] = [];

/** A place in the tree. The keys on the way to it are its tag values, so they need no other home. */
export abstract class TagPlace {
  constructor(
    readonly parent: TagNode | undefined,
    readonly key: Key,
  ) {}

  get keys(): Key[] {
    return this.parent ? [...this.parent.keys, this.key] : [];
  }
}

/** One level for each tag, so a lookup builds no string and no separator can make two tag sets collide. */
export class TagNode extends TagPlace {
  /** A key and its child in turn, for an only child or for a few numbers such as status codes. */
  #list: readonly (Key | TagPlace)[] = NO_CHILDREN;
  /** For all other cases. V8 finds a string in an object with no prototype sooner than in a `Map`. */
  #table: Record<Key, TagPlace> | undefined;
  #size = 0;

  get(value: unknown): TagPlace | undefined {
    if (this.#table !== undefined) return this.#table[typeof value === 'string' ? value : toKey(value)];
    const list = this.#list;
    const key = toKey(value);
    if (typeof key === 'string') return list[0] === key ? (list[1] as TagPlace) : undefined;
    for (let i = 0; i < list.length; i += 2) {
      const other = list[i];
      if (typeof other === 'number' && other === key) return list[i + 1] as TagPlace;
    }
    return undefined;
  }

  add<Child extends TagPlace>(child: Child): Child {
    const areNumbers = typeof child.key === 'number' && typeof this.#list[0] === 'number';
    if (this.#table) {
      this.#table[child.key] = child;
    } else if (this.#size === 0 || (areNumbers && this.#size < LONGEST_LIST)) {
      // Unlike `push`, this leaves no spare room.
      this.#list = this.#list.concat([child.key, child]);
    } else {
      this.#table = Object.create(null) as Record<Key, TagPlace>;
      for (const item of [...this.#list, child]) if (item instanceof TagPlace) this.#table[item.key] = item;
      this.#list = NO_CHILDREN;
    }
    this.#size++;
    return child;
  }

  /** Removes the child, and the nodes that led only to it. */
  delete(child: TagPlace): void {
    if (this.#table) delete this.#table[child.key];
    else this.#list = this.#list.toSpliced(this.#list.indexOf(child) - 1, 2);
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
    reportError(error, "A family's tag value");
    return '';
  }
}
