export type { WebConsoleBuilder } from './builder.js';
export { WebConsole } from './web-console.js';
