import { flatten, type Target, type Value } from '@vibe/api';
import { amountText } from './amounts.js';

/** Whatever could end a line, move the cursor or turn the text around. */
const CONTROL = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** The keys of a histogram's snapshot that count values, and so do not have their unit. */
const COUNT_KEY = /^samples$|^buckets\./;

export function eventText(message: string): string {
  return message.replace(CONTROL, (c) => SHORT_ESCAPES[c] ?? `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function labelOf({ path, tags }: Pick<Target, 'path' | 'tags'>): string {
  const pairs = Object.entries(tags).map(([name, value]) => `${word(name)}=${word(value)}`);
  return pairs.length > 0 ? `${word(path)} {${pairs.join(' ')}}` : word(path);
}

export function valueText(value: Value, unit: string | undefined): string {
  return flatten(value, '.')
    .map(([key, leaf]) => {
      const text =
        typeof leaf === 'number' ? amountText(leaf, COUNT_KEY.test(key) ? undefined : unit) : word(`${leaf}`);
      return key === '' ? text : `${word(key)}=${text}`;
    })
    .join(' ');
}

/** Quoted where it could be taken for more than one word. */
function word(text: string): string {
  return eventText(/^[^\s"={}\\]+$/.test(text) ? text : JSON.stringify(text));
}
