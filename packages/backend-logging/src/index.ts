export { LoggingBackend, type LoggingBackendBuilder } from './logging-backend.js';
export type { Logger } from './loggers.js';
