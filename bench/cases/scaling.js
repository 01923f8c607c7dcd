// What each series costs Vibe as their number grows.
import { memoryInUse, scrape, serve, startBusyClock } from '../support/meters.js';
import { figure, table } from '../support/report.js';
import { median, takeTurns } from '../support/subjects.js';
import { durations, TAG_NAMES, tagSets, warmOtherFamilies } from '../support/workload.js';

const SIZES = [1000, 10_000, 100_000];
const COSTS = { create: 'first use, ns', record: 'each later call, ns', scrape: 'scrape, ns', memory: 'bytes' };
const CASES = { 'scaling-counters': 'Counter', 'scaling-timers': 'Timer with percentiles' };

export async function prepare({ open }, { name, size }) {
  const values = durations(100_003);
  let next = 0;

  /** Returns a function that records once in every series, and gives the nanoseconds for each. */
  function addFamily(library, count) {
    const all = tagSets(count);
    const increase = name === 'scaling-counters' && library.counter('measured', TAG_NAMES);
    const { record } = increase ? {} : library.timer('measured', { tagNames: TAG_NAMES });
    return () => {
      const elapsed = startBusyClock();
      for (const tags of all) {
        if (increase) increase(tags);
        else record(values[next++ % values.length], tags);
      }
      return (elapsed() * 1e6) / count;
    };
  }

  // Apart from what is measured, so that the smallest size pays neither for compiling nor for scraping the others.
  const rehearsal = await open();
  await warmOtherFamilies(rehearsal);
  addFamily(rehearsal, 10_000)();
  const { port: rehearsalPort } = await serve(rehearsal.handler);

  const library = await open();
  const { port } = await serve(library.handler);
  const recordInAll = addFamily(library, size);
  return {
    async measure() {
      for (let i = 0; i < 3; i++) await scrape(rehearsalPort);
      const before = await memoryInUse();
      const create = recordInAll();
      for (let i = 1; i < 10; i++) recordInAll();
      await scrape(port);
      const memory = ((await memoryInUse()) - before) / size;
      const [records, scrapes] = [[], []];
      for (let round = 0; round < Math.max(9, 50_000 / size); round++) {
        records.push(recordInAll());
        scrapes.push(((await scrape(port)).time * 1e6) / size);
      }
      return { create, record: median(records), scrape: median(scrapes), memory };
    },
  };
}

export const cases = Object.keys(CASES);

export async function run(names) {
  const rows = [];
  for (const name of names) {
    const bySize = [];
    for (const size of SIZES) {
      const plan = { libraries: ['vibe'], options: { name, size }, processes: size < 100_000 ? 2 : 1 };
      bySize.push((await takeTurns(import.meta.url, plan, (subject) => subject.call('measure'))).vibe);
    }
    for (const [cost, label] of Object.entries(COSTS)) {
      rows.push([`${CASES[name]}: ${label}`, ...bySize.map((all) => figure(median(all.map((costs) => costs[cost]))))]);
    }
  }
  return table("Vibe's cost for each series, by their number", ['Series', ...SIZES.map(figure)], rows);
}
