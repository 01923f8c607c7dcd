// Four workers as one service: a group, against prom-client's AggregatorRegistry.
import assert from 'node:assert';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { now, scrape } from '../support/meters.js';
import { ratioTable } from '../support/report.js';
import { eachLibrary, highest, median } from '../support/subjects.js';

export const cases = ['group-buckets', 'group-percentiles'];

const SCRAPES = 9;
const SCRAPE_INTERVAL_MS = 15_000;
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

async function measure(library, kind) {
  const child = fork(new URL('service.js', import.meta.url), [library, kind, `bench ${process.pid}`]);
  /** Gives the primary's answer, and then each worker's. */
  const ask = async (command) => {
    if (command) child.send({ command });
    return (await once(child, 'message'))[0].results;
  };
  const [port] = await ask();

  /** The percentage of a core that all five processes use between two scrapes. */
  async function cpuShare() {
    const [before, startedAt] = [sum(await ask('cpuTime')), now()];
    await Promise.all([scrape(port), sleep(SCRAPE_INTERVAL_MS)]);
    return (100 * (sum(await ask('cpuTime')) - before)) / (now() - startedAt);
  }

  await ask('watch');
  await ask('churn');
  await sleep(5000);
  const firstStall = highest(await ask('stall'));
  const rounds = [];
  for (let i = 0; i < SCRAPES; i++) {
    await ask('watch');
    await sleep(1000);
    const { time } = await scrape(port);
    const [hub, ...workers] = await ask('stall');
    rounds.push({ time, hub, worker: highest(workers) });
  }
  const atChurn = await cpuShare();
  const increases = sum(await ask('rest'));
  await sleep(2000);
  const atRest = await cpuShare();

  const lines = (await scrape(port)).text().matchAll(/^jobs_total{.*} (\d+)$/gm);
  assert.equal(sum(Array.from(lines, ([, value]) => Number(value))), increases, `The total of ${library}`);
  child.disconnect();
  await once(child, 'exit');
  const all = (key) => rounds.map((round) => round[key]);
  return {
    time: median(all('time')),
    hub: highest(all('hub')),
    worker: highest(all('worker')),
    firstStall,
    atChurn,
    atRest,
  };
}

export async function run(chosen) {
  const rows = [];
  for (const kind of chosen.map((name) => name.slice('group-'.length))) {
    const results = { vibe: await measure('vibe', kind), 'prom-client': await measure('prom-client', kind) };
    const row = (label, key, goal) => ({ label, figures: eachLibrary(results, (it) => it[key]), ...goal });
    rows.push(
      row(`Scrape, with ${kind} (ms)`, 'time', { target: 10 }),
      row('Longest stall in the hub (ms)', 'hub', { limit: 20 }),
      row('Longest stall in a worker (ms)', 'worker', { limit: 20 }),
      row('Longest stall as the series are made (ms)', 'firstStall', { limit: 20 }),
      row('CPU at full churn (% of a core)', 'atChurn'),
      row('CPU at rest (% of a core)', 'atRest'),
    );
  }
  return ratioTable('Four workers, each with 10,000 counters and 1,000 timers', rows);
}
