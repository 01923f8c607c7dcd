import { EventSeverity, VibeError } from '@vibe/api';

const invalid = (message: string): VibeError => new VibeError('VIBE_INVALID_ARGUMENT', message);

/** Text that turned up in the wrong variable may be a URL with a password, or a token. A short word is neither. */
const shown = (text: string): string => (/^[\w ./-]{1,16}$/.test(text) ? `"${text}"` : 'The value');

export function toPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw invalid(`${shown(text)} is not a port. Give a number up to 65535, or 0 for a free one.`);
}

export function toPortOrFalse(text: string): number | false {
  return text === 'false' ? false : toPort(text);
}

export function toHost(text: string): string {
  if (/^[\w.:%-]{1,255}$/.test(text) && text.split(':').length !== 2) return text;
  throw invalid(`${shown(text)} is not a host. Give a name or an address alone, such as 0.0.0.0.`);
}

export function toBoolean(text: string): boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  throw invalid(`${shown(text)} is neither true nor false.`);
}

/** One of these words in lower case, given in any. */
export function toChoice<Word extends string>(text: string, words: readonly Word[]): Word {
  const word = words.find((known) => known === text.trim().toLowerCase());
  if (word) return word;
  throw invalid(`${shown(text)} is not supported. Give ${words.join(' or ')}.`);
}

/** In any letter case. */
export function toSeverity(text: string): EventSeverity {
  const severities = Object.values(EventSeverity);
  const severity = severities.find((known) => known === text.toUpperCase());
  if (severity) return severity;
  throw invalid(`${shown(text)} is not a severity. Give one of ${severities.join(', ')}.`);
}

/** The items between commas, without the space around them. A comma in double quotes parts nothing. */
export function toList(text: string): string[] {
  return (text.match(/(?:"[^"]*"|[^,])+/g) ?? []).map((item) => item.trim()).filter((item) => item !== '');
}
