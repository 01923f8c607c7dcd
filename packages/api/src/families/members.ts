import type { Replay, Tripwire } from '../common/tripwire.js';
import { type Key, TagNode, TagPlace } from './tag-tree.js';
import type { Membership } from './types.js';

type OnUse<M> = (entry: Entry<M>, replay: Replay<M>) => void;

class Root<M> extends TagNode {
  constructor(readonly onUse: OnUse<M>) {
    super(undefined, '');
  }
}

/** A leaf of the tree. It is its member's tripwire too, so that a member needs no further object for that. */
export class Entry<M> extends TagPlace implements Membership, Tripwire<M> {
  constructor(
    parent: TagNode,
    key: Key,
    readonly member: M,
    readonly slot: number,
  ) {
    super(parent, key);
  }

  trip(replay: Replay<M>): void {
    let root = this.parent!;
    while (root.parent) root = root.parent;
    (root as Root<M>).onUse(this, replay);
  }
}

/** The entries of a family, by their tags and in the order in which they came. */
export class Members<M> {
  root: Root<M>;
  size = 0;
  /** Also has removed ones, until they are half of it. A `Set` would take three times the memory. */
  #inOrder: Entry<M>[] = [];
  #freeSlots: number[] = [];
  #slotCount = 0;

  constructor(onUse: OnUse<M>) {
    this.root = new Root(onUse);
  }

  list(): Entry<M>[] {
    return this.#inOrder.filter((entry) => !entry.isRemoved);
  }

  find(keys: readonly Key[]): Entry<M> | undefined {
    let found: TagPlace | undefined = this.root;
    for (let i = 0; found && i < keys.length; i++) found = (found as TagNode).get(keys[i]);
    return found as Entry<M> | undefined;
  }

  add(keys: readonly Key[], member: M): Entry<M> {
    let parent: TagNode = this.root;
    for (let i = 0; i < keys.length - 1; i++) {
      parent = (parent.get(keys[i]) as TagNode | undefined) ?? parent.add(new TagNode(parent, keys[i]!));
    }
    const entry = parent.add(new Entry(parent, keys.at(-1)!, member, this.#freeSlots.pop() ?? this.#slotCount++));
    this.#inOrder.push(entry);
    this.size++;
    return entry;
  }

  /** `announce` runs when the entry is gone, but its slot is not yet free for another. */
  delete(entry: Entry<M>, announce: (entry: Entry<M>) => void): void {
    entry.parent!.delete(entry);
    if (--this.size < this.#inOrder.length / 2) this.#inOrder = this.list();
    announce(entry);
    this.#free(entry);
  }

  /** Drops the whole tree, which is several times quicker than taking it apart. */
  clear(announce: (entry: Entry<M>) => void): void {
    const entries = this.list();
    this.root = new Root(this.root.onUse);
    this.#inOrder = [];
    this.size = 0;
    for (const entry of entries) entry.next = entry;
    entries.forEach(announce);
    for (const entry of entries) this.#free(entry);
  }

  #free({ slot }: Entry<M>): void {
    if (this.#freeSlots.push(slot) < this.#slotCount) return;
    this.#freeSlots = [];
    this.#slotCount = 0;
  }
}
