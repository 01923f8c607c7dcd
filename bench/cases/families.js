// What it costs when many series come or go at once.
import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { otherBackends } from '../support/backends.js';
import { cpuTime, scrape, serve, startBusyClock, watchStalls } from '../support/meters.js';
import { ratioTable } from '../support/report.js';
import { eachLibrary, highest, median, takeTurns } from '../support/subjects.js';
import { durations, TAG_NAMES, tagSets, warmOtherFamilies } from '../support/workload.js';

const FIRST_USES = {
  'first-use-counters': { label: '100,000 counters', series: 100_000, target: 0.5 },
  'first-use-timers': { label: '10,000 timers with percentiles', series: 10_000, isTimer: true },
};
const STALLS = {
  'family-stalls': { label: 'with Prometheus' },
  'family-stalls-all-backends': { label: 'with five backends', hasAllBackends: true },
};
const CHANGES = ['done', 'clear', 'remove'];
const TIMERS = 10_000;

const values = durations(100_003);

async function prepareFirstUse(open, { series, isTimer }) {
  const library = await open();
  await warmOtherFamilies(library);
  const increase = !isTimer && library.counter('measured', TAG_NAMES);
  const { record } = isTimer ? library.timer('measured', { tagNames: TAG_NAMES }) : {};
  const all = tagSets(series);
  return {
    async useAll() {
      globalThis.gc();
      const elapsed = startBusyClock();
      all.forEach((tags, i) => (increase ? increase(tags) : record(values[i], tags)));
      const inCalls = elapsed();
      const cpuBefore = cpuTime();
      await library.settle?.();
      const later = library.settle ? cpuTime() - cpuBefore : 0;
      assert.equal(await library.countOf('measured'), series);
      return { inCalls: (inCalls * 1e6) / series, inAll: ((inCalls + later) * 1e6) / series };
    },
  };
}

async function prepareStalls({ hasAllBackends }) {
  const { Family, Timer, Vibe } = await import('@vibe/api');
  const { PrometheusBackend } = await import('@vibe/backend-prometheus');
  const backend = PrometheusBackend.builder().build();
  const builder = Vibe.builder().withBackend(backend);
  for (const other of hasAllBackends ? await otherBackends() : []) builder.withBackend(other);
  const vibe = builder.build();
  const { port } = await serve(backend.handler);
  const family = Family.of(TAG_NAMES, () => Timer.builder().build());
  const fill = () => tagSets(TIMERS).forEach((tags, i) => family.with(tags).record(values[i]));

  /** The longest stall from the change until the backends have all heard of it. The next scrape must be right. */
  async function stallOf(change, expected) {
    await vibe.flush();
    globalThis.gc();
    await nextTurn();
    const stopWatching = watchStalls();
    change();
    await vibe.ready();
    const stall = stopWatching();
    assert.equal((await scrape(port)).text().match(/^measured_seconds_count/gm)?.length ?? 0, expected);
    return stall;
  }

  return {
    async changeAll() {
      let exported;
      fill();
      const done = await stallOf(() => (exported = vibe.export(family).at('measured').done()), TIMERS);
      const clear = await stallOf(() => family.clear(), 0);
      fill();
      const remove = await stallOf(() => exported.remove(), 0);
      family.clear();
      return { done, clear, remove };
    },
  };
}

export const prepare = ({ open }, options) =>
  options.series ? prepareFirstUse(open, options) : prepareStalls(options);

export const cases = [...Object.keys(FIRST_USES), ...Object.keys(STALLS)];

async function measureFirstUse({ label, target, ...options }) {
  const results = await takeTurns(import.meta.url, { options, processes: 7 }, (subject) => subject.call('useAll'));
  const figuresOf = (key) => eachLibrary(results, (all) => median(all.map((result) => result[key])));
  return [
    { label: `${label}: in the calls`, target, figures: figuresOf('inCalls') },
    { label: `${label}: with what Vibe puts off`, figures: figuresOf('inAll') },
  ];
}

async function measureStalls({ label, ...options }) {
  const plan = { libraries: ['vibe'], options, rounds: 5 };
  const { vibe: all } = await takeTurns(import.meta.url, plan, (subject) => subject.call('changeAll'));
  return CHANGES.map((change) => ({
    label: `\`${change}()\`, ${label}`,
    limit: 20,
    figures: { vibe: highest(all.map((stalls) => stalls[change])) },
  }));
}

export async function run(names) {
  const [firstUses, stalls] = [[], []];
  for (const name of names) {
    if (name in FIRST_USES) firstUses.push(...(await measureFirstUse(FIRST_USES[name])));
    else stalls.push(...(await measureStalls(STALLS[name])));
  }
  return [
    firstUses.length > 0 && ratioTable('Nanoseconds for the first use of an exported series', firstUses),
    stalls.length > 0 && ratioTable('Milliseconds of the longest stall, in a family of 10,000 timers', stalls),
  ]
    .filter(Boolean)
    .join('\n');
}
