// What one call costs the application.
import assert from 'node:assert/strict';
import { otherBackends } from '../support/backends.js';
import { now, startBusyClock } from '../support/meters.js';
import { ratioTable } from '../support/report.js';
import { eachLibrary, median, takeTurns } from '../support/subjects.js';
import { durations, randomNumbers, TAG_NAMES, tagSets, warmOtherFamilies } from '../support/workload.js';

const NAME = 'measured';
const WARM_UP_MS = 200;
const ROUND_MS = 8;

const values = durations(4096);
const valueAt = (i) => values[i & 4095];

const random = randomNumbers();
const combinations = tagSets(100);
const requests = Array.from({ length: 1024 }, () => combinations[Math.floor(random() * 100)]);

/** A new object at each call, as in a request handler, and now and then with its keys in another order. */
function tagsAt(i) {
  const { route, method, status } = requests[i & 1023];
  return i % 7 === 0 ? { status, route, method } : { route, method, status };
}

function builtTagsAt(i) {
  const { route, method, status } = requests[i & 1023];
  return { route: `/v2${route}`, method, status };
}

const work = async () => 1;

function timerCases(kind, hasBuckets, recordTarget) {
  const timer = (library, tagNames) => library.timer(NAME, { tagNames, hasBuckets });
  return {
    [`record-${kind}`]: {
      label: `Record with ${kind}, no tags`,
      target: recordTarget,
      create(library) {
        const { record } = timer(library);
        return (i) => record(valueAt(i));
      },
    },
    [`record-${kind}-tags`]: {
      label: `Record with ${kind}, three tags`,
      target: recordTarget,
      create(library) {
        const { record } = timer(library, TAG_NAMES);
        return (i) => record(valueAt(i), tagsAt(i));
      },
    },
    [`timer-${kind}`]: {
      label: `Timer start and stop, ${kind}`,
      target: 1.6,
      create: (library) => timer(library).startAndStop,
    },
    [`async-${kind}`]: {
      label: `Timing an async function, ${kind}`,
      target: 1.3,
      isAsync: true,
      create(library) {
        const { time } = timer(library);
        return () => time(work);
      },
    },
  };
}

function taggedCounter(library, tagsOfCall) {
  const increase = library.counter(NAME, TAG_NAMES);
  return (i) => increase(tagsOfCall(i));
}

const CASES = {
  'counter-tags': { label: 'Counter, three tags', target: 3.5, create: (library) => taggedCounter(library, tagsAt) },
  'counter-new-string': {
    label: 'Counter, three tags, one a newly built string',
    create: (library) => taggedCounter(library, builtTagsAt),
  },
  'counter-bound': {
    label: 'Counter, tags bound beforehand',
    create: (library) => library.boundCounter(NAME, tagsAt(1)),
  },
  'counter-plain': { label: 'Counter, no tags', create: (library) => library.counter(NAME) },
  ...timerCases('percentiles', false, 8),
  'record-all-backends': {
    ...timerCases('percentiles', false)['record-percentiles'],
    label: 'Record with percentiles, no tags, Vibe with five backends',
    hasAllBackends: true,
  },
  ...timerCases('buckets', true),
};

function repeat(call, count) {
  for (let i = 0; i < count; i++) call(i);
}

async function repeatAsync(call, count) {
  for (let i = 0; i < count; i++) await call(i);
}

export async function prepare({ name: libraryName, open }, { name }) {
  const hasAllBackends = libraryName === 'vibe' && CASES[name].hasAllBackends;
  const library = await open(hasAllBackends ? await otherBackends() : undefined);
  await warmOtherFamilies(library);
  const call = CASES[name].create(library);
  // A backend starts to read a histogram at its first sample.
  if (hasAllBackends) await library.flush();
  let calls = 0;

  async function millisecondsPerCall(count) {
    calls += count;
    const elapsed = startBusyClock();
    await (CASES[name].isAsync ? repeatAsync : repeat)(call, count);
    return elapsed() / count;
  }

  let best = Infinity;
  for (const end = now() + WARM_UP_MS; now() < end;) best = Math.min(best, await millisecondsPerCall(5000));
  return {
    round: async () => 1e6 * (await millisecondsPerCall(Math.ceil(ROUND_MS / best))),
    verify: async () => assert.equal(await library.countOf(NAME), calls, 'Every call must have been recorded'),
  };
}

export const cases = Object.keys(CASES);

export async function run(names) {
  const rows = [];
  for (const name of names) {
    const plan = { options: { name }, processes: 2, rounds: 30 };
    const results = await takeTurns(import.meta.url, plan, async (subject, isLast) => {
      const nanoseconds = await subject.call('round');
      if (isLast) await subject.call('verify');
      return nanoseconds;
    });
    rows.push({ ...CASES[name], figures: eachLibrary(results, median) });
  }
  return ratioTable('Nanoseconds a call', rows);
}
