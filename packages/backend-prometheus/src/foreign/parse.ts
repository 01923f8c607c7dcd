import { TimeSlice, VibeError } from '@vibe/api';
import type { MetricType } from '../exposition/names.js';
import type { ForeignFamily, ForeignSample } from './family.js';

const COMMENT = /^#[ \t]+(HELP|TYPE)[ \t]+([a-zA-Z_:][\w:]*)(?:[ \t]+(.*))?$/s;
const NAME = /([a-zA-Z_:][\w:]*)[ \t]*(\{?)/y;
const LABEL = /[ \t]*([a-zA-Z_]\w*)[ \t]*=[ \t]*"([^"\\]*(?:\\["\\n][^"\\]*)*)"[ \t]*(?:,|(?=\}))/y;
/** A timestamp and an exemplar may follow. Both are dropped, as the two formats do not agree on them. */
const VALUE = /^([+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?)|nan)(?:[ \t]+-?[\d.]+)?(?:[ \t]+#.*)?$/is;

/** By the type that either format declares: what we serve it as, and the endings of its lines' names. */
const TYPES = new Map<string, readonly [MetricType, readonly string[]]>([
  ['counter', ['counter', ['', '_total', '_created']]],
  ['gauge', ['gauge', ['']]],
  ['histogram', ['histogram', ['_bucket', '_sum', '_count', '_created']]],
  ['summary', ['summary', ['', '_sum', '_count', '_created']]],
]);

interface Draft {
  name: string;
  type: MetricType;
  help: string;
  suffixes: readonly string[];
  samples: ForeignSample[];
  readonly series: Set<string>;
  isSpoilt: boolean;
}

/** Reads the text format or OpenMetrics. A metric with a bad line is left out whole, as half a histogram misleads. */
export async function parseExposition(text: string, onProblem: (problem: Error) => void): Promise<ForeignFamily[]> {
  const drafts = new Map<string, Draft>();
  const draftOf = (name: string): Draft => {
    const draft = drafts.get(name) ?? {
      name,
      type: 'untyped',
      help: name,
      suffixes: [''],
      samples: [],
      series: new Set(),
      isSpoilt: false,
    };
    drafts.set(name, draft);
    return draft;
  };
  const slice = new TimeSlice();
  let current: { readonly name: string; readonly draft: Draft } | undefined;
  let firstProblem: string | undefined;

  for (let start = 0, count = 0; start < text.length; count++) {
    const end = text.indexOf('\n', start) + 1 || text.length;
    const line = text.slice(start, (start = end)).trim();
    if (count % 64 === 0 && slice.isOver()) await slice.next();
    const [, word, name, rest = ''] = COMMENT.exec(line) ?? [];
    if (name !== undefined) declare((current = { name, draft: draftOf(name) }).draft, word!, rest);
    if (line === '' || line.startsWith('#')) continue;

    NAME.lastIndex = 0;
    const [head = '', lineName = '', brace] = NAME.exec(line) ?? [];
    const isOfCurrent =
      lineName.startsWith(current?.name ?? ' ') &&
      current!.draft.suffixes.includes(lineName.slice(current!.name.length));
    const draft = isOfCurrent ? current!.draft : draftOf(lineName);
    const suffix = isOfCurrent ? lineName.slice(current!.name.length) : '';
    const problem = head === '' ? 'a line has no name' : addSample(draft, suffix, line, head.length, brace === '{');
    draft.isSpoilt ||= problem !== undefined;
    if (problem) firstProblem ??= `${lineName || 'A part'} is left out, as ${problem}`;
  }
  if (firstProblem) onProblem(new VibeError('VIBE_INVALID_VALUE', firstProblem));
  return [...drafts.values()].filter(({ isSpoilt }) => !isSpoilt);
}

function declare(draft: Draft, word: string, rest: string): void {
  if (word === 'HELP')
    draft.help = rest.replace(/\\(["\\n])/g, (_, letter: string) => (letter === 'n' ? '\n' : letter));
  else if (draft.samples.length === 0)
    [draft.type, draft.suffixes] = TYPES.get(rest.toLowerCase()) ?? ['untyped', ['']];
}

/** Returns what is wrong with the line, if anything. */
function addSample(draft: Draft, suffix: string, line: string, start: number, hasLabels: boolean): string | undefined {
  const labels = new Map<string, string>();
  let end = (LABEL.lastIndex = start);
  for (let match; hasLabels && (match = LABEL.exec(line)); end = LABEL.lastIndex) {
    if (labels.has(match[1]!) || match[1] === '__name__') return `a line has the label ${match[1]} twice`;
    labels.set(match[1]!, match[2]!);
  }
  const rest = line.slice(end).trimStart();
  if (hasLabels && !rest.startsWith('}')) return 'a line has labels that cannot be read';
  const number = VALUE.exec(rest.slice(hasLabels ? 1 : 0).trimStart())?.[1];
  if (number === undefined) return 'a line has no number';
  if (suffix === '_created') return undefined;

  const step = { histogram: suffix === '_bucket' && 'le', summary: suffix === '' && 'quantile' }[draft.type as string];
  if (step && !VALUE.test(labels.get(step) ?? '')) return `a line has no number for its label ${step}`;
  if (draft.type === 'counter') {
    // OpenMetrics declares a counter without the `_total` that its lines have.
    if (draft.samples.length === 0) [draft.name, draft.suffixes] = [draft.name + suffix, [suffix, '_created']];
    suffix = '';
  }
  const pairs = [...labels].filter(([, value]) => value !== '').map(([name, value]) => `${name}="${value}"`);
  const text = pairs.sort().join(',');
  if (draft.series.has(`${suffix}{${text}`)) return 'it has a series twice';
  draft.series.add(`${suffix}{${text}`);
  draft.samples.push({ suffix, labels: text, value: toNumber(number) });
  return undefined;
}

export function toNumber(text: string): number {
  return Number(text.replace(/inf(inity)?/i, 'Infinity'));
}
