/** Flat strings, as literals are. A concatenation is a tree, which the first lookup would have to flatten. */
export function makeNames(count) {
  return JSON.parse(JSON.stringify(Array.from({ length: count }, (_, i) => `orders.step.${i}`)));
}

export function nanosecondsEach(count, loop) {
  const startedAt = performance.now();
  loop();
  return ((performance.now() - startedAt) * 1e6) / count;
}

export function bytesInUse() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
