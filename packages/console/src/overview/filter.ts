import type { Target } from '@vibe/api';

const searchTexts = new WeakMap<Target, string>();

function searchTextOf(target: Target): string {
  let text = searchTexts.get(target);
  if (text === undefined) {
    const tags = Object.entries(target.tags).map(([key, value]) => `${key}=${value}`);
    searchTexts.set(target, (text = [target.path, ...tags].join(' ').toLowerCase()));
  }
  return text;
}

/** Takes an export if each word is in its path or in a `key=value` of its tags, in any case. */
export class Filter {
  readonly #words: string[];

  constructor(text: string) {
    this.#words = text.toLowerCase().split(/\s+/).filter(Boolean);
  }

  get isEmpty(): boolean {
    return this.#words.length === 0;
  }

  takes(target: Target, message = ''): boolean {
    if (this.isEmpty) return true;
    const text = message ? `${searchTextOf(target)} ${message.toLowerCase()}` : searchTextOf(target);
    return this.#words.every((word) => text.includes(word));
  }
}
