/** Keeps the first few of many items, in order, without sorting them all. Equal items stay as they came. */
export class Top<T> {
  readonly items: T[] = [];
  /** How many were offered. */
  count = 0;

  constructor(
    private readonly limit: number,
    private readonly compare: (a: T, b: T) => number,
  ) {}

  offer(item: T): void {
    const { items, limit, compare } = this;
    this.count++;
    if (items.length === limit && compare(item, items[limit - 1]!) >= 0) return;
    let [low, high] = [0, items.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (compare(item, items[middle]!) < 0) high = middle;
      else low = middle + 1;
    }
    items.splice(low, 0, item);
    if (items.length > limit) items.pop();
  }
}
