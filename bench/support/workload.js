// The data that every library is given. It is seeded, so each process sees the same.

export const TAG_NAMES = ['route', 'method', 'status'];
export const PERCENTILES = [50, 90, 95, 99, 99.9];
export const BUCKETS_MS = [5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000];

const METHODS = ['GET', 'POST', 'PUT', 'DELETE'];
const STATUSES = [200, 201, 304, 404, 500];

/** Park and Miller's generator: numbers between 0 and 1. */
export function randomNumbers(seed = 20_260_101) {
  return () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/** Milliseconds, log-normal around 15, from 0.1 to 2,000. */
export function durations(count, random = randomNumbers()) {
  return Float64Array.from({ length: count }, () => {
    const normal = Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
    return Math.min(Math.max(15 * Math.exp(1.5 * normal), 0.1), 2000);
  });
}

/** Different sets of three tags: twenty for each route. */
export function tagSets(count) {
  const routes = Array.from({ length: Math.ceil(count / 20) }, (_, i) => ['/api/items', i].join('/'));
  return Array.from({ length: count }, (_, i) => ({
    route: routes[Math.floor(i / 20)],
    method: METHODS[i % 4],
    status: STATUSES[i % 5],
  }));
}

/** Records in eight other families, so that no library's code is tuned by the JIT to one metric alone. */
export async function warmOtherFamilies(library) {
  const values = durations(5000);
  const tagNames = [['queue'], ['table', 'verb'], ['host', 'port', 'outcome'], ['shard', 'region', 'tier', 'cached']];
  for (const [n, names] of tagNames.entries()) {
    const increase = library.counter(`other_counter_${n}`, names);
    const { record, start, stop } = library.timer(`other_timer_${n}`, { tagNames: names, hasBuckets: n % 2 === 0 });
    const all = Array.from({ length: 30 }, (_, i) =>
      Object.fromEntries(names.map((name, k) => [name, k === 1 ? i % 3 : `v${i}`])),
    );
    values.forEach((value, i) => {
      const tags = { ...all[i % all.length] };
      increase(tags);
      record(value, tags);
      stop(start(), tags);
    });
    await library.countOf(`other_timer_${n}`);
  }
}
