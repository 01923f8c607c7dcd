export { WebConsole, type WebConsoleBuilder } from './web-console.js';
