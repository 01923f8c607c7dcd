// What every process of the soak tells of itself.
import { createHook } from 'node:async_hooks';
import { readdirSync } from 'node:fs';
import { getHeapCodeStatistics } from 'node:v8';
import { onError } from '@vibe/api';

// Node itself lists only the timers that keep the process alive, which Vibe's never do.
const timers = new Set();
createHook({
  init: (id, type) => void (type === 'Timeout' && timers.add(id)),
  destroy: (id) => void timers.delete(id),
}).enable();

export const reports = {};
onError(({ code, message }) => {
  reports[code] ??= { count: 0, first: message };
  reports[code].count++;
});

export async function usage(otherListeners = 0) {
  globalThis.gc();
  await new Promise((resolve) => setImmediate(resolve));
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  const listeners = process.eventNames().reduce((sum, name) => sum + process.listenerCount(name), otherListeners);
  // V8 goes on compiling for as long as rare paths are still getting hot, which is no leak.
  const { code_and_metadata_size: compiled, bytecode_and_metadata_size: bytecode } = getHeapCodeStatistics();
  const code = compiled + bytecode;
  return {
    heap: heapUsed + arrayBuffers - code,
    code,
    handles: readdirSync('/dev/fd').length + timers.size,
    listeners,
  };
}

/** Answers the questions that come from service-process.ts. */
export function answer(answers) {
  process.on('message', async ({ id, question }) => process.send({ id, answer: await answers[question]() }));
  process.send({ id: 0 });
}
