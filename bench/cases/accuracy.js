// How far a library's p99 is from the exact one, by nearest rank.
import { ratioTable } from '../support/report.js';
import { eachLibrary, highest, takeTurns } from '../support/subjects.js';
import { durations, randomNumbers } from '../support/workload.js';

const SIZES = [
  { sets: 100, size: 1000 },
  { sets: 20, size: 25_000 },
];

export async function prepare({ open }, { sets, size }) {
  const library = await open();
  const random = randomNumbers();
  let set = 0;
  return {
    async errorInPercent() {
      const values = durations(size, random);
      const timer = library.timer(`set_${set++}_of_${sets}`, { hasBuckets: false });
      for (const value of values) timer.record(value);
      const exact = values.sort()[Math.ceil((size * 99) / 100) - 1];
      return 100 * Math.abs((await timer.p99()) / exact - 1);
    },
  };
}

export const cases = ['accuracy'];

export async function run() {
  const rows = [];
  for (const options of SIZES) {
    const plan = { options, rounds: options.sets };
    const results = await takeTurns(import.meta.url, plan, (subject) => subject.call('errorInPercent'));
    const label = `${options.sets} sets of ${options.size.toLocaleString('en-US')} values`;
    rows.push({ label, figures: eachLibrary(results, highest) });
  }
  return ratioTable('Worst error of p99, in percent', rows);
}
