/** Flat strings, as literals are. A concatenation is a tree, which the first lookup would have to flatten. */
export function makeNames(count) {
  return JSON.parse(JSON.stringify(Array.from({ length: count }, (_, i) => `orders.step.${i}`)));
}

/** Processor time, which counts the collector's threads and leaves out what other programs take. */
export function nanosecondsEach(count, loop) {
  const before = process.cpuUsage();
  loop();
  const { user, system } = process.cpuUsage(before);
  return ((user + system) * 1000) / count;
}

/** Keeps the least time of each case. The cases take turns, so that a busy moment does not fall on one alone. */
export class BestTimes {
  byCase = {};

  add(name, count, loop) {
    this.byCase[name] = Math.min(this.byCase[name] ?? Infinity, nanosecondsEach(count, loop));
  }
}

export function bytesInUse() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
