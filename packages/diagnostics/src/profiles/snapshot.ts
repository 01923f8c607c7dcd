import { VibeError } from '@vibe/api';
import { runtimeFigures } from '@vibe/api/backend';
import { exclusively } from './exclusive.js';
import { writePrivately } from './private-file.js';

/** A snapshot of a heap of small objects takes up to this many times the heap, outside it and past any limit of V8's. */
const MEMORY_FACTOR = 16;

const inMiB = (bytes: number): string => `${Math.round(bytes / 2 ** 20)} MiB`;

function requireRoom(heapUsed: number): void {
  const [needed, free] = [MEMORY_FACTOR * heapUsed, runtimeFigures.freeMemory()];
  if (free >= needed) return;
  throw new VibeError(
    'VIBE_SNAPSHOT_REFUSED',
    `A snapshot of this heap of ${inMiB(heapUsed)} may take ${inMiB(needed)} of memory, and only ${inMiB(free)} is free. ` +
      'An allocation profile needs next to none.',
  );
}

export function writeSnapshot(path: string, { isForced }: { isForced: boolean }): Promise<void> {
  return exclusively('a heap snapshot', async () => {
    const v8 = process.getBuiltinModule('node:v8');
    if (!isForced) requireRoom(v8.getHeapStatistics().used_heap_size);
    // V8 writes as it goes, where a stream would first hold the whole text in memory.
    await writePrivately(path, (draft) => v8.writeHeapSnapshot(draft));
  });
}
