import type { HeapSpaceInfo } from 'node:v8';
import { builtin } from '../builtins.js';

const { getHeapSpaceStatistics } = builtin('node:v8');

export const isYoung = (space: string): boolean => space.startsWith('new_');

/** The spaces of V8's heap, by name. Bun has another engine, and makes them up. */
export function heapSpaces(): Map<string, HeapSpaceInfo> {
  const spaces = process.versions.bun ? [] : getHeapSpaceStatistics();
  // The read-only and shared ones belong to all threads together, and V8 reports them as empty.
  const own = spaces.filter(({ space_name }) => !/^(?:read_only|shared)_/.test(space_name));
  return new Map(own.map((space) => [space.space_name, space]));
}
