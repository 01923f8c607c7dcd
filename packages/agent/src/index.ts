import type { Vibe } from '@vibe/api';
import { start } from './start.js';

/** Other releases look here too, so it must hold a Vibe for ever. */
const KEY = Symbol.for('vibe.agent');

/**
 * The agent's Vibe, for the application's own exports. Every copy of this package in a thread gives the same one.
 * Where the agent stands down, as in a child process or a worker thread, it has no backends.
 */
export const vibe: Vibe = (Reflect.get(globalThis, KEY) as Vibe | undefined) ?? start();

Reflect.defineProperty(globalThis, KEY, { value: vibe });
