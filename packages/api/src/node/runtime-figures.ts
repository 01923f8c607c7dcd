import { cpuTime } from './cpu.js';
import { cpuLimit, fileLimit, freeMemory } from './limits.js';
import { collectors } from './memory.js';

/** What `NodeProbes` is made from but does not show, for a backend that has its own names for the runtime's figures. */
export const runtimeFigures = { collectors, cpuLimit, cpuTime, fileLimit, freeMemory };
