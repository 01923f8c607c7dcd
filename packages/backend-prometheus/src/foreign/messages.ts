import type { TimeSlice } from '@vibe/api';
import type { Labels } from '../exposition/labels.js';
import type { Metric } from '../exposition/syntax.js';
import { writeBucket, writeQuantile, writeTotals } from '../protobuf/distributions.js';
import { FORMS, type MessageWriter } from '../protobuf/message-writer.js';
import type { ForeignSample } from './family.js';
import { toNumber } from './parse.js';

export const LABEL = /(\w+)="([^"\\]*(?:\\.[^"\\]*)*)"/gs;

/** The lines of one series of a histogram or a summary, which are one message. */
interface Distribution {
  readonly labels: Labels;
  readonly steps: [at: number, value: number][];
  sum?: number;
  count?: number;
}

/** Writes a foreign metric in the protobuf format, so that a scraper gets the series that it would from the text. */
export async function writeMessages(
  messages: MessageWriter,
  metric: Metric,
  samples: readonly ForeignSample[],
  slice: TimeSlice,
): Promise<void> {
  const { type } = metric;
  if (type !== 'histogram' && type !== 'summary') return writeNumbers(messages, () => metric, samples, slice);

  const all = await gather(samples, type === 'histogram' ? 'le' : 'quantile', slice);
  if (!all.every((each) => fitsMessage(each, type))) {
    const untyped = new Map<string, Metric>();
    for (const { suffix } of samples) {
      if (!untyped.has(suffix)) untyped.set(suffix, { ...metric, name: metric.name + suffix, type: 'untyped' });
    }
    return writeNumbers(messages, (suffix) => untyped.get(suffix)!, samples, slice);
  }
  await inSlices(all, slice, ({ labels, steps, sum, count }) => {
    messages.beginWith(metric, labels);
    const out = messages.open(FORMS[type]);
    writeTotals(out, count!, sum!);
    for (const step of steps.sort(([a], [b]) => a - b))
      (type === 'histogram' ? writeBucket : writeQuantile)(out, ...step);
    messages.close();
  });
}

function writeNumbers(
  messages: MessageWriter,
  metricOf: (suffix: string) => Metric,
  samples: readonly ForeignSample[],
  slice: TimeSlice,
): Promise<void> {
  return inSlices(samples, slice, ({ suffix, labels, value }) => {
    messages.beginWith(metricOf(suffix), toLabels(pairsIn(labels)));
    messages.number(value);
  });
}

async function gather(samples: readonly ForeignSample[], stepName: string, slice: TimeSlice): Promise<Distribution[]> {
  const all = new Map<string, Distribution>();
  await inSlices(samples, slice, ({ suffix, labels, value }) => {
    const pairs = pairsIn(labels);
    const isTotal = suffix === '_sum' || suffix === '_count';
    const step = isTotal ? undefined : pairs.find(([, name]) => name === stepName);
    const others = pairs.filter((pair) => pair !== step);
    const id = others.map(([whole]) => whole).join();
    if (!all.has(id)) all.set(id, { labels: toLabels(others), steps: [] });
    const distribution = all.get(id)!;
    if (isTotal) distribution[suffix === '_sum' ? 'sum' : 'count'] = value;
    else distribution.steps.push([toNumber(step![2]!), value]);
  });
  return [...all.values()];
}

/** A message always has a sum and a count, and its counts are whole. */
function fitsMessage({ steps, sum, count }: Distribution, type: 'histogram' | 'summary'): boolean {
  const isCount = (value = NaN): boolean => Number.isSafeInteger(value) && value >= 0;
  return sum !== undefined && isCount(count) && (type === 'summary' || steps.every(([, value]) => isCount(value)));
}

const pairsIn = (labels: string): RegExpMatchArray[] => [...labels.matchAll(LABEL)];

function toLabels(pairs: readonly RegExpMatchArray[]): Labels {
  return { names: pairs.map(([, name]) => name!), values: pairs.map(([, , value]) => value!) };
}

async function inSlices<T>(items: readonly T[], slice: TimeSlice, visit: (item: T) => void): Promise<void> {
  for (let i = 0; i < items.length; i++) {
    visit(items[i]!);
    if (i % 64 === 0 && slice.isOver()) await slice.next();
  }
}
