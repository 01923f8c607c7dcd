import { invalidArgument } from '@vibe/api';
import { type Alert, shorten } from '../alerts/alert.js';
import { mistake } from '../mistake.js';

export type Subject = (alert: Alert, host: string) => string;

const LONGEST_VALUE = 150;

const PLACEHOLDERS = new Map<string, Subject>([
  ['severity', (alert) => alert.severity],
  ['path', (alert) => alert.target.path],
  ['message', (alert) => alert.message],
  ['host', (_, host) => host],
]);

export function compileSubject(template: string): Subject {
  if (typeof template !== 'string' || !template.trim()) throw invalidArgument('The subject', 'some text', template);
  const parts = template.split(/(\{[^{}]*\}|[{}])/).map((part, index) => (index % 2 ? placeholder(part) : part));
  return (alert, host) =>
    oneLine(
      parts.map((part) => (typeof part === 'string' ? part : shorten(part(alert, host), LONGEST_VALUE))).join(''),
    );
}

export function oneLine(text: string): string {
  return text.replace(/[\p{Control}\u2028\u2029]+/gu, ' ');
}

function placeholder(text: string): Subject {
  const name = text.slice(1, -1);
  const tag = /^tags\.(.+)$/.exec(name)?.[1];
  if (tag) return ({ target: { tags } }) => (Object.hasOwn(tags, tag) ? (tags[tag] ?? '') : '');
  const known = PLACEHOLDERS.get(name);
  if (known) return known;
  throw mistake(`The subject has ${text}, but may only have {severity}, {path}, {message}, {host} and {tags.NAME}`);
}
