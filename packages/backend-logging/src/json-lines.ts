import { toStandardError } from '#internal/environment';
import type { Output } from './loggers.js';
import { stringify } from './stringify.js';

const PINO_LEVELS = { DEBUG: 20, INFO: 30, WARN: 40, ERROR: 50, CRITICAL: 60 };

/** Lines as pino writes them, so that what reads a service's own log can read these too. */
export const jsonLines: Output = (entry) => {
  const { message, fields } = entry.record();
  const record = { level: PINO_LEVELS[entry.level], time: entry.time, pid: process.pid, ...fields, msg: message };
  toStandardError(stringify(record));
};
