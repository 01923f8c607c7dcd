import type { Property } from './properties.js';

const DRIVE = /^[a-z]:$/i;
/** A line that its author did not mean as the rest of a path: an empty one, a comment or a setting. */
const LINE_OF_ITS_OWN = /^(?:$|[#!]|option_|\w+\s*=)/i;
/** A separator that only someone writes who knows that a backslash starts an escape. */
const KNOWING_SEPARATOR = /\/|\\:|[^\\]\\\\/;

const MISTAKES: readonly (readonly [pattern: RegExp, problem: string])[] = [
  [/^\\\\(?!\\)/, 'starts with two backslashes, which are read as one. Write //server/share'],
  [/\s(?:#|\/\/|[;!]\s)/, 'seems to end in a comment. Give the comment a line of its own'],
  [/^[=:]|[;,]$/, 'starts or ends with a stray separator. Remove it'],
  [/^["'“”„‘’«]/, 'must be written without quotes'],
  [/^~(?:[\\/]|$)|^\$[A-Z_]+(?:\/|$)|\$\{.*\}|%[a-z_]\w+%/i, 'has a variable, which is not expanded. Write it out'],
  [/\ufffd|^[a-z]\\?:.*\?/i, 'has lost characters to its encoding. Type them again, and save the file as UTF-8'],
  // Persian and Indic words need the two joiners.
  [/(?![\u200c\u200d])[\p{Control}\p{Format}\u2028\u2029]/u, 'has an invisible character. Type the path again'],
];

/** Any text is a path, so a mistake would make a folder of the wrong name in silence. This refuses it instead. */
export function readPath(property: Property): string {
  const { key, value, typed } = property;
  const refuse = (problem: string): never => {
    throw new Error(`${key} ${problem}. Its value is ${typed}`);
  };
  if (property.isLatin1 && !looksWestern(typed)) refuse('is neither UTF-8 nor Latin-1. Save the file as UTF-8');
  if (hasSingleSeparator(typed)) refuse('has a single backslash, which starts an escape. Write / or \\\\');
  if (property.continuations.some((line) => LINE_OF_ITS_OWN.test(line))) {
    refuse('ends in a single backslash, which joins the next line to it. Write / or \\\\, or leave it out');
  }
  for (const [pattern, problem] of MISTAKES) if (pattern.test(typed)) refuse(problem);
  return value;
}

/** Whether a backslash may be one of a Windows path. Java would read `C:\temp` as `C:`, a tab and `emp`. */
function hasSingleSeparator(typed: string): boolean {
  const knowsEscapes = KNOWING_SEPARATOR.test(typed);
  for (const { 1: escaped = '', index } of typed.matchAll(/\\(u[\da-fA-F]{4}|.)/gs)) {
    if (escaped === '\\' || escaped === ':') continue;
    const before = typed.slice(0, index);
    if (DRIVE.test(before) || before === '.' || before === '..') return true;
    if (escaped === ' ' ? index + 2 < typed.length : escaped.length > 1) continue;
    if (!knowsEscapes || !'#!='.includes(escaped)) return true;
  }
  return false;
}

/** Western words have a few accented letters among plain ones. Text in another code page, read as Latin-1, has not. */
function looksWestern(text: string): boolean {
  const words = text.match(/[a-zA-Z\x80-\uffff]+/g) ?? [];
  return words.every((word) => /[a-zA-Z]/.test(word) && !/[^a-zA-ZÀ-ÖØ-öø-ÿ]|[À-ÿ]{3}/.test(word));
}
