/** Whether `text` matches `pattern`, in which `*` is any run of characters and `?` is any one. */
export function matchesWildcard(text: string, pattern: string): boolean {
  return matchesItems(text.length, pattern.length, {
    isStar: (item) => pattern[item] === '*',
    accepts: (item, at) => pattern[item] === '?' || pattern[item] === text[at],
  });
}

export interface PatternItems {
  isStar(item: number): boolean;
  accepts(item: number, position: number): boolean;
}

/** Backtracks to the latest star alone, so unlike a regular expression no pattern takes exponential time. */
export function matchesItems(textLength: number, itemCount: number, items: PatternItems): boolean {
  let item = 0;
  let position = 0;
  let star = -1;
  let resumeAt = 0;
  while (position < textLength) {
    if (item < itemCount && items.isStar(item)) {
      star = item++;
      resumeAt = position;
    } else if (item < itemCount && items.accepts(item, position)) {
      item++;
      position++;
    } else if (star >= 0) {
      item = star + 1;
      position = ++resumeAt;
    } else {
      return false;
    }
  }
  while (item < itemCount && items.isStar(item)) item++;
  return item === itemCount;
}
