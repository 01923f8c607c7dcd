// A scrape over loopback, of series that have all changed since the one before.
import assert from 'node:assert/strict';
import { cpuTime, scrape, serve, watchStalls } from '../support/meters.js';
import { ratioTable } from '../support/report.js';
import { eachLibrary, highest, median, takeTurns } from '../support/subjects.js';
import { durations, TAG_NAMES, tagSets, warmOtherFamilies } from '../support/workload.js';

export const CASES = {
  'scrape-counters': { label: '100,000 counters', series: 100_000, lines: 1, target: 7, limit: 20, rounds: 15 },
  'scrape-percentiles': {
    label: '10,000 timers with percentiles',
    series: 10_000,
    lines: 7,
    target: 15,
    limit: 20,
    rounds: 5,
    timer: { hasBuckets: false },
    libraries: ['vibe', 'prom-client', 'platformatic', 'prometheus-io'],
  },
  'scrape-buckets': {
    label: '5,000 timers with buckets',
    series: 5000,
    lines: 14,
    target: 7,
    limit: 20,
    rounds: 15,
    timer: { hasBuckets: true },
  },
};

export async function prepare({ open }, { name }) {
  const library = await open();
  await warmOtherFamilies(library);
  const { series, timer } = CASES[name];
  const all = tagSets(series);
  const values = durations(100_003);
  const increase = !timer && library.counter('measured', TAG_NAMES);
  const { record } = timer ? library.timer('measured', { ...timer, tagNames: TAG_NAMES }) : {};
  let next = 0;

  function change(valuesEach) {
    for (const tags of all) {
      if (increase) increase(tags, Math.ceil(valuesEach * values[next++ % values.length]));
      else for (let i = 0; i < valuesEach; i++) record(values[next++ % values.length], tags);
    }
  }

  change(90);
  globalThis.gc();
  const { port } = await serve(library.handler);
  let stopWatching, cpuBefore;
  return {
    begin() {
      change(10);
      [cpuBefore, stopWatching] = [cpuTime(), watchStalls()];
      return port;
    },
    end: () => ({ stall: stopWatching(), cpu: cpuTime() - cpuBefore }),
  };
}

export const cases = Object.keys(CASES);

export async function run(names) {
  const rows = [];
  for (const name of names) {
    const { label, series, lines, target, limit, ...plan } = CASES[name];
    const results = await takeTurns(import.meta.url, { ...plan, options: { name } }, async (subject) => {
      const { time, text } = await scrape(await subject.call('begin'));
      const { stall } = await subject.call('end');
      assert.equal(text().match(/^measured/gm).length, series * lines, `${subject.library} must serve every series`);
      return { time, stall };
    });
    rows.push(
      {
        label: `${label}: median`,
        target,
        figures: eachLibrary(results, (all) => median(all.map(({ time }) => time))),
      },
      { label: `${label}: first`, figures: eachLibrary(results, ([first]) => first.time) },
      {
        label: `${label}: longest stall`,
        limit,
        figures: eachLibrary(results, (all) => highest(all.map(({ stall }) => stall))),
      },
    );
  }
  return ratioTable('Milliseconds a scrape', rows);
}
