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

/** The median time of each case. The cases take turns, so that a busy moment does not fall on one alone. */
export class MedianTimes {
  #times = {};

  add(name, count, loop) {
    (this.#times[name] ??= []).push(nanosecondsEach(count, loop));
  }

  get byCase() {
    return Object.fromEntries(Object.entries(this.#times).map(([name, times]) => [name, median(times)]));
  }
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export function bytesInUse() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
