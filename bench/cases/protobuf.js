// The scrapes of scrapes.js, in Prometheus's protobuf format. One process serves it and the text format in turn.
import assert from 'node:assert/strict';
import { scrape } from '../support/meters.js';
import { figure, table } from '../support/report.js';
import { highest, median, takeTurns } from '../support/subjects.js';
import { CASES } from './scrapes.js';

const ACCEPTS = [
  'application/vnd.google.protobuf;proto=io.prometheus.client.MetricFamily;encoding=delimited',
  'text/plain',
];

export const cases = Object.keys(CASES).map((name) => name.replace('scrape', 'protobuf'));

async function measure(name) {
  const { label, series, lines } = CASES[name];
  const plan = { libraries: ['vibe'], rounds: 30, options: { name } };
  const url = new URL('scrapes.js', import.meta.url).href;
  const { vibe: rounds } = await takeTurns(url, plan, async (subject, isLast, n) => {
    const results = [];
    for (const i of n % 2 === 0 ? [1, 0] : [0, 1]) {
      const { time, text } = await scrape(await subject.call('begin'), { accept: ACCEPTS[i] });
      results[i] = { time, ...(await subject.call('end')) };
      // Only once, as its garbage would slow down the reading of the next scrape.
      if (isLast) assert.equal(text().split('/api/items/').length - 1, series * (i === 0 ? 1 : lines));
    }
    return results;
  });
  const row = (title, key, summarize) => {
    const [protobuf, text] = ACCEPTS.map((_, i) => summarize(rounds.map((round) => round[i][key])));
    const [goal, isMet] = key === 'stall' ? ['under 20', protobuf < 20] : ['1×', protobuf <= text];
    return [
      `${label}: ${title}`,
      figure(protobuf),
      figure(text),
      `**${(text / protobuf).toFixed(2)}×**`,
      `${goal}: ${isMet ? 'met' : '**missed**'}`,
    ];
  };
  return [row('median', 'time', median), row('processor time', 'cpu', median), row('longest stall', 'stall', highest)];
}

export async function run(names) {
  const rows = [];
  for (const name of names) rows.push(...(await measure(name.replace('protobuf', 'scrape'))));
  return table('Milliseconds a scrape with native histograms', ['Case', 'Protobuf', 'Text', 'Ratio', 'Target'], rows);
}
