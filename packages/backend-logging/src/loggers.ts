import { inspect } from 'node:util';
import { type EventSeverity, VibeError } from '@vibe/api';

/** `console`, pino, winston, or a logger that is called like one of them. */
export interface Logger {
  info(...args: never): unknown;
}

export interface Entry {
  readonly time: number;
  readonly level: EventSeverity;
  /** One line. */
  readonly text: string;
  readonly fields: Readonly<Record<string, unknown>>;
  readonly error?: Error;
}

export type Output = (entry: Entry) => unknown;

type Methods = Partial<Record<string, (...args: unknown[]) => unknown>>;

/** The first of these that a logger has is used. Winston may be set to syslog's levels. */
const LEVEL_NAMES: Readonly<Record<EventSeverity, readonly string[]>> = {
  DEBUG: ['debug'],
  INFO: ['info'],
  WARN: ['warn', 'warning'],
  ERROR: ['error'],
  CRITICAL: ['fatal', 'crit', 'error'],
};

export function outputTo(logger: Logger): Output {
  const methods = logger as unknown as Methods | undefined;
  if (typeof methods?.info !== 'function') {
    const message = `The logger must be console, or a pino or winston logger, but is ${inspect(logger, { depth: 0 })}`;
    throw new VibeError('VIBE_INVALID_ARGUMENT', message);
  }
  // Looked up at each call, since pino swaps its methods when its level changes.
  const levelFor = ({ level }: Entry): string => LEVEL_NAMES[level].find((name) => methods[name]) ?? 'info';

  if ('transports' in logger) {
    return (entry) => methods.log!({ ...entry.fields, ...stackOf(entry), level: levelFor(entry), message: entry.text });
  }
  if (methods.child && methods.fatal) {
    return (entry) => methods[levelFor(entry)]!({ ...entry.fields, err: entry.error }, entry.text);
  }
  return (entry) => {
    return methods[levelFor(entry)]!(`${new Date(entry.time).toISOString()} ${entry.level.padEnd(5)} ${entry.text}`);
  };
}

function stackOf({ error }: Entry): { stack?: string } {
  return error ? { stack: error.stack } : {};
}
