import type { InspectOptions } from 'node:util';

/** Loads one of Node's modules at its first use, which keeps importing Vibe quick. */
export const builtin: NodeJS.Process['getBuiltinModule'] = process.getBuiltinModule.bind(process);

export function inspect(value: unknown, options?: InspectOptions): string {
  return builtin('node:util').inspect(value, { breakLength: Infinity, compact: true, ...options });
}
