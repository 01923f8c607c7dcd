import { matchesItems } from '../names/wildcard.js';

type Accepts = (character: string) => boolean;

const STAR: Accepts = () => true;

/** A pattern of `Query.match`: `*`, `?`, `[a-z]`, `[!a-z]`, and `\` before a literal. A broken one matches nothing. */
export function compileMatch(pattern: string): (text: string) => boolean {
  const items: Accepts[] = [];
  for (let at = 0; at < pattern.length; at++) {
    const character = pattern[at];
    if (character === '*') {
      items.push(STAR);
    } else if (character === '?') {
      items.push(() => true);
    } else if (character === '[') {
      const end = pattern.indexOf(']', at);
      if (end < 0) return () => false;
      items.push(choice(pattern.slice(at + 1, end)));
      at = end;
    } else {
      const literal = character === '\\' ? pattern[++at] : character;
      items.push((candidate) => candidate === literal);
    }
  }
  return (text) =>
    matchesItems(text.length, items.length, {
      isStar: (item) => items[item] === STAR,
      accepts: (item, position) => items[item]!(text[position]!),
    });
}

function choice(body: string): Accepts {
  const negated = body.startsWith('!');
  const ranges: [string, string][] = [];
  for (let at = Number(negated); at < body.length; at++) {
    const isRange = body[at + 1] === '-' && at + 2 < body.length;
    ranges.push([body[at]!, body[isRange ? at + 2 : at]!]);
    // As in the JDK, the end of a range is also the start of the next item.
    if (isRange) at++;
  }
  return (character) => negated !== ranges.some(([low, high]) => low <= character && character <= high);
}
