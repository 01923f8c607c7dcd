import type { EventSeverity } from '@vibe/api';
import { type Alert, type AlertState, shorten } from '../alerts/alert.js';
import type { Digest, Group } from '../alerts/digest.js';
import type { Block, Page } from './page.js';

type Fact = readonly [string, string];

const QUOTED_GROUPS = 10;
const LONGEST_QUOTE = 500;
const LONGEST_FACT = 1000;

const GREEN = '#1a7f37';
const COLOURS: Readonly<Record<EventSeverity, string>> = {
  DEBUG: '#59636e',
  INFO: '#0969da',
  WARN: '#9a6700',
  ERROR: '#cf222e',
  CRITICAL: '#82071e',
};

export const STATE_PREFIXES: Readonly<Record<AlertState, string>> = {
  raised: '',
  resolved: 'Resolved: ',
  clear: 'Still clear: ',
};

export function alertPage(alert: Alert, host: string): Page {
  const { target, time, severity, state, since } = alert;
  const facts: Fact[] = [
    ...(target.description ? [['About', target.description] as const] : []),
    ['Time', formatTime(time)],
    ...(since === undefined ? [] : [['Since', `${formatTime(since)} (${formatSpan(time - since)})`] as const]),
    hostFact(host),
    ['Path', target.path],
    ['Severity', severity],
  ];
  const tags = Object.entries(target.tags);
  return {
    badge: { raised: severity, resolved: 'RESOLVED', clear: 'STILL CLEAR' }[state],
    colour: state === 'raised' ? COLOURS[severity] : GREEN,
    title: shorten(target.path, LONGEST_FACT),
    blocks: [
      { kind: 'lead', text: alert.message },
      factsOf(facts),
      ...(tags.length > 0 ? [{ kind: 'heading', text: 'Tags' } as const, factsOf(tags)] : []),
      ...detailOf(alert, alert.detail?.title),
    ],
  };
}

export function digestPage(digest: Digest, host: string): Page {
  const { groups } = digest;
  const { severity } = groups[0]!;
  const from = Math.min(...groups.map(({ quotes }) => quotes[0].time));
  const until = Math.max(...groups.map(({ latest }) => latest.time));
  const rows = groups.map((group) => [`${group.count}`, group.severity, nameOf(group)]);
  return {
    badge: severity,
    colour: COLOURS[severity],
    title: `Digest of ${digest.count} events`,
    blocks: [
      factsOf([['From', formatTime(from)], ['Until', formatTime(until)], hostFact(host)]),
      { kind: 'heading', text: 'What happened' },
      { kind: 'table', head: ['Events', 'Severity', 'Path'], rows },
      ...groups.slice(0, QUOTED_GROUPS).flatMap(quotesOf),
      { kind: 'note', text: 'These events came faster than they could be mailed, and have no mail of their own.' },
    ],
  };
}

function quotesOf(group: Group): Block[] {
  const { quotes, latest, count } = group;
  const rows = (quotes.includes(latest) ? quotes : [...quotes, latest]).map((alert) => {
    const tags = Object.entries(alert.target.tags).map(([name, value]) => `${name}=${value}`);
    const origin = [...(group.path === undefined ? [alert.target.path] : []), ...tags].join(', ');
    const text = STATE_PREFIXES[alert.state] + shorten(alert.message, LONGEST_QUOTE);
    return [formatTime(alert.time).slice(11, 19), origin ? `${text} [${shorten(origin, LONGEST_QUOTE)}]` : text];
  });
  const about = group.path === undefined ? undefined : latest.target.description;
  const which = count > rows.length ? `The first ${quotes.length} and the latest` : 'Message';
  return [
    { kind: 'heading', text: `${group.severity} ${nameOf(group)}` },
    ...(about ? [factsOf([['About', about]])] : []),
    { kind: 'table', head: ['UTC', which], rows },
    ...detailOf(quotes[0]),
  ];
}

function detailOf({ detail }: Alert, heading?: string): Block[] {
  if (!detail) return [];
  return [...(heading ? [{ kind: 'heading', text: heading } as const] : []), { kind: 'code', text: detail.text }];
}

function factsOf(facts: readonly Fact[]): Block {
  return { kind: 'facts', rows: facts.map(([name, value]) => [name, shorten(value, LONGEST_FACT)]) };
}

function nameOf({ path }: Group): string {
  return path === undefined ? '(other paths)' : shorten(path, LONGEST_FACT);
}

function hostFact(host: string): Fact {
  return ['Host', `${host} (process ${process.pid})`];
}

function formatTime(time: number): string {
  return new Date(time).toISOString().replace('T', ' ').replace('Z', ' UTC');
}

function formatSpan(milliseconds: number): string {
  const minutes = Math.round(milliseconds / 60_000);
  if (milliseconds < 120_000) return `${Math.round(milliseconds / 1000)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
