import { invalid } from '../errors/vibe-error.js';

export type TagValue = string | number | boolean;
export type Tags = Readonly<Record<string, TagValue>>;
/** Like `Tags`, but a value that is typed by an interface fits too. */
export type TagsLike<T> = object & { readonly [Name in keyof T]: TagValue };
export type TextTags = Readonly<Record<string, string>>;

export const NO_TAGS: TextTags = Object.freeze({});

export function copyTags(tags: object): TextTags {
  if (typeof tags !== 'object' || tags === null || Array.isArray(tags)) {
    throw invalid('Tags', "an object, such as { service: 'shop' }", tags);
  }
  const entries = Object.entries(tags).map(([name, value]): [string, string] => {
    requireTagName(name);
    if (!['string', 'number', 'boolean'].includes(typeof value)) {
      throw invalid(`The tag "${name}"`, 'a string, a number or a boolean', value);
    }
    return [name, String(value)];
  });
  return Object.freeze(Object.fromEntries(entries));
}

export function requireTagName(name: unknown): void {
  if (typeof name !== 'string' || name === '') throw invalid("A tag's name", 'a string that is not empty', name);
}

export function mergeTags(farther: TextTags, nearer: TextTags): TextTags {
  if (farther === NO_TAGS) return nearer;
  return nearer === NO_TAGS ? farther : Object.freeze({ ...farther, ...nearer });
}
