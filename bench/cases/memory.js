// The memory that an exported series keeps, after it has been scraped.
import { memoryInUse, scrape, serve } from '../support/meters.js';
import { ratioTable } from '../support/report.js';
import { eachLibrary, median, takeTurns } from '../support/subjects.js';
import { durations, TAG_NAMES, tagSets, warmOtherFamilies } from '../support/workload.js';

const against = 'prom-client';

const CASES = {
  'memory-counter': { label: 'Counter', series: 10_000, target: 0.75 },
  'memory-busy-timer': {
    label: 'Timer with percentiles, 1,000 values a minute for three minutes',
    series: 500,
    timer: { hasBuckets: false, minutes: 3, valuesEach: 1000 },
    target: 4,
    against,
  },
  'memory-quiet-timer': {
    label: 'Timer with percentiles, 10 values',
    series: 10_000,
    timer: { hasBuckets: false, minutes: 1, valuesEach: 10 },
  },
  'memory-buckets': {
    label: 'Timer with buckets and percentiles, 1,000 values',
    series: 2000,
    timer: { hasBuckets: true, minutes: 1, valuesEach: 1000 },
  },
  'memory-buckets-alone': {
    label: 'Timer with buckets alone, 1,000 values',
    series: 10_000,
    timer: { hasBuckets: true, hasPercentiles: false, minutes: 1, valuesEach: 1000 },
    target: 1,
  },
};

function skipAMinute() {
  const before = performance.now.bind(performance);
  performance.now = () => before() + 60_000;
}

export async function prepare({ open }, { name }) {
  const library = await open();
  await warmOtherFamilies(library);
  const { series, timer } = CASES[name];
  const { minutes = 1, valuesEach = 1 } = timer ?? {};
  const { port } = await serve(library.handler);
  const values = durations(100_003);
  const increase = !timer && library.counter('measured', TAG_NAMES);
  const { record } = timer ? library.timer('measured', { ...timer, tagNames: TAG_NAMES }) : {};
  // A rehearsal, so that compiled code does not count as the series' memory.
  const rehearse = library.counter('rehearsal', TAG_NAMES);
  for (const tags of tagSets(5000)) rehearse({ ...tags, route: `/other${tags.route}` });
  for (let i = 0; i < 3; i++) await scrape(port);

  return {
    async measure() {
      const before = await memoryInUse();
      for (let minute = 0, next = 0; minute < minutes; minute++) {
        if (minute > 0) {
          skipAMinute();
          await scrape(port);
        }
        for (const tags of tagSets(series)) {
          if (increase) increase(tags);
          else for (let i = 0; i < valuesEach; i++) record(values[next++ % values.length], tags);
        }
        await scrape(port);
      }
      return ((await memoryInUse()) - before) / series;
    },
  };
}

export const cases = Object.keys(CASES);

export async function run(names) {
  const rows = [];
  for (const name of names) {
    const results = await takeTurns(import.meta.url, { options: { name }, processes: 3 }, (subject) =>
      subject.call('measure'),
    );
    rows.push({ ...CASES[name], figures: eachLibrary(results, median) });
  }
  return ratioTable('Bytes a series', rows);
}
