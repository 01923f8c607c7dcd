import type { Vibe } from '@vibe/api';
import { load } from './load.js';

/** Other releases look here too, so it must hold a Vibe for ever. */
const KEY = Symbol.for('vibe.agent');

/** The rest imports the API, and an import that fails would end the program. */
function start(): Vibe {
  try {
    load('@vibe/api');
    return load('#start').start();
  } catch (error) {
    console.error(`Vibe: The agent is off: ${(error as Error).message}`);
    // Only a program that uses the Vibe cannot do without one.
    return new Proxy({} as Vibe, {
      get() {
        throw error;
      },
    });
  }
}

/**
 * The agent's Vibe, for the application's own exports. Every copy of this package in a thread gives the same one.
 * Where the agent stands down, as in a child process or a worker thread, it has no backends.
 */
export const vibe: Vibe = (Reflect.get(globalThis, KEY) as Vibe | undefined) ?? start();

Reflect.defineProperty(globalThis, KEY, { value: vibe });
