import { contain } from '../errors/report.js';
import { settlesWithin } from '../time/deadline.js';
import type { Exported } from './scope.js';

const LONGEST_WAIT_MS = 1000;

/** The key of a method for an exported object that learns of things late. A flush waits a second for its promise. */
export const BEFORE_FLUSH = Symbol.for('vibe.beforeFlush');

/** Gives nothing where there is nothing to wait for, so that a flush still begins at once. */
export function settleSources(exports: readonly Exported[]): Promise<unknown> | undefined {
  const waits: unknown[] = [];
  for (const { object, target } of exports) {
    const source = object as { [BEFORE_FLUSH]?(): unknown };
    if (BEFORE_FLUSH in source) contain(target.path, () => waits.push(source[BEFORE_FLUSH]?.()));
  }
  return waits.some(Boolean) ? settlesWithin(Promise.all(waits), LONGEST_WAIT_MS, true) : undefined;
}
