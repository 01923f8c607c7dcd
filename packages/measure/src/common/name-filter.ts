import { types } from 'node:util';
import { invalidArgument } from '@vibe/api';

/** Picks names: those that match a pattern, those in a list, or those for which a function returns true. */
export type NameFilter = RegExp | readonly string[] | ((name: string) => boolean);

export type NameTest = (name: string) => boolean;

export function toNameTest(filter: NameFilter, subject: string): NameTest {
  if (typeof filter === 'function') return (name) => Boolean(filter(name));
  // Unlike test(), search() keeps no state between calls for a pattern with the g flag.
  if (types.isRegExp(filter)) return (name) => name.search(filter) >= 0;
  if (Array.isArray(filter) && filter.every((name) => typeof name === 'string')) {
    const names = new Set(filter);
    return (name) => names.has(name);
  }
  throw invalidArgument(subject, 'a RegExp, an array of names or a function', filter);
}
