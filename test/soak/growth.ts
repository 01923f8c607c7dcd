import { setTimeout as sleep } from 'node:timers/promises';

export const MINUTES = Number(process.env.SOAK_MINUTES ?? 10);
export const PATIENCE = { timeout: 30_000, interval: 500 };

/**
 * How far the last quarter's lowest reading may lie above that of the quarter before. Load lifts the readings
 * for a while, but only a leak lifts the lowest. The first half is for filling up.
 */
const ALLOWED_GROWTH = { heap: 512 * 1024, handles: 5, listeners: 2 };

export const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

export async function measureUntil(endsAt, read) {
  const usages = [];
  for (; Date.now() < endsAt; await sleep(5000)) usages.push(await read());
  return usages;
}

export function expectLevel(expect, subject, usages) {
  const part = (i, parts) => usages.slice((i * usages.length) / parts, ((i + 1) * usages.length) / parts);
  const lowest = (name, parts) =>
    Array.from({ length: parts }, (_, i) => Math.min(...part(i, parts).map((usage) => usage[name])));
  for (const name of ['heap', 'code']) {
    console.log(`${subject}: the lowest ${name} of each twelfth, in KiB:`, ...lowest(name, 12).map((it) => it >> 10));
  }
  for (const [name, allowed] of Object.entries(ALLOWED_GROWTH)) {
    const quarters = lowest(name, 4);
    console.log(`${subject}: the lowest ${name} of each quarter:`, ...quarters);
    expect.soft(quarters[3] - quarters[2], `${subject}: growth of ${name}`).toBeLessThanOrEqual(allowed);
  }
}
