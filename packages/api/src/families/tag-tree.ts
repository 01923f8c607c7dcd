/**
 * One level for each tag, so a lookup builds no string and no separator can make two tag sets collide.
 * Most nodes have one child, which costs no `Map`. The children of the last level are the leaves.
 */
export class TagNode<Leaf> {
  #onlyKey: string | undefined;
  #only: TagNode<Leaf> | Leaf | undefined;
  #many: Map<string, TagNode<Leaf> | Leaf> | undefined;

  get(key: string): TagNode<Leaf> | Leaf | undefined {
    if (this.#many !== undefined) return this.#many.get(key);
    return key === this.#onlyKey ? this.#only : undefined;
  }

  find(keys: readonly string[]): Leaf | undefined {
    let found: TagNode<Leaf> | Leaf | undefined = this.get(keys[0]!);
    for (let i = 1; found !== undefined && i < keys.length; i++) found = (found as TagNode<Leaf>).get(keys[i]!);
    return found as Leaf | undefined;
  }

  insert(keys: readonly string[], leaf: Leaf, depth = 0): void {
    const key = keys[depth]!;
    if (depth === keys.length - 1) return this.#set(key, leaf);
    let child = this.get(key) as TagNode<Leaf> | undefined;
    if (!child) this.#set(key, (child = new TagNode()));
    child.insert(keys, leaf, depth + 1);
  }

  /** Removes a leaf that is there, and the nodes that led only to it. Returns whether this node is now empty. */
  delete(keys: readonly string[], depth = 0): boolean {
    const key = keys[depth]!;
    if (depth < keys.length - 1 && !(this.get(key) as TagNode<Leaf>).delete(keys, depth + 1)) return false;
    this.#many?.delete(key);
    if (this.#many?.size) return false;
    this.#many = this.#onlyKey = this.#only = undefined;
    return true;
  }

  #set(key: string, child: TagNode<Leaf> | Leaf): void {
    if (this.#many) {
      this.#many.set(key, child);
    } else if (this.#onlyKey === undefined) {
      this.#onlyKey = key;
      this.#only = child;
    } else {
      this.#many = new Map<string, TagNode<Leaf> | Leaf>().set(this.#onlyKey, this.#only!).set(key, child);
      this.#onlyKey = this.#only = undefined;
    }
  }
}
