import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

export const now = () => Number(process.hrtime.bigint()) / 1e6;

/** Milliseconds, of all threads. */
export function cpuTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** The bytes that are in use on the heap and in array buffers. */
export async function memoryInUse() {
  // Sockets let go of a scrape, and array buffers are freed, some time after the work is done.
  let least = Infinity;
  for (let i = 0; i < 5; i++) {
    globalThis.gc();
    await sleep(10);
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    least = Math.min(least, heapUsed + arrayBuffers);
  }
  return least;
}

/**
 * Returns a function that gives the milliseconds since this call, for work that never waits. They count for no more
 * than the processor time used, which leaves out what other programs on the machine took.
 */
export function startBusyClock() {
  const [startedAt, cpuBefore] = [now(), cpuTime()];
  return () => Math.min(now() - startedAt, cpuTime() - cpuBefore);
}

/** Returns a function that ends the watch and gives the longest turn of the event loop, in milliseconds. */
export function watchStalls() {
  let sinceTick = startBusyClock();
  let longest = 0;
  const tick = () => {
    longest = Math.max(longest, sinceTick());
    sinceTick = startBusyClock();
  };
  const timer = setInterval(tick, 1);
  return () => {
    clearInterval(timer);
    tick();
    return longest;
  };
}

export async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { port: server.address().port, close: () => server.close().closeAllConnections() };
}

/** Fetches `/metrics` uncompressed, and gives the milliseconds to the last byte. */
export async function scrape(port, headers = {}) {
  const startedAt = now();
  const [response] = await once(get(`http://127.0.0.1:${port}/metrics`, { agent: false, headers }), 'response');
  const chunks = [];
  await once(
    response.on('data', (chunk) => chunks.push(chunk)),
    'end',
  );
  return { time: now() - startedAt, text: () => Buffer.concat(chunks).toString() };
}
