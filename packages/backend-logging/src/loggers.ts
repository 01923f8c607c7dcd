import { inspect } from 'node:util';
import { type EventSeverity, VibeError } from '@vibe/api';
import type { Entry } from './entry.js';
import { avoiding, ownFieldsOfPino, ownFieldsOfWinston, yieldingToMixin } from './own-fields.js';

/** `console`, pino, winston, or a logger that is called like one of them. */
export interface Logger {
  info(...args: never): unknown;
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
    const ownFields = ownFieldsOfWinston(logger);
    return (entry) => {
      const { message, fields, error } = entry.record();
      const all = avoiding(ownFields(), error ? { ...fields, stack: error.stack } : fields);
      return methods.log!({ ...all, level: levelFor(entry), message });
    };
  }
  if (methods.child && methods.fatal) {
    const [pino, ownFields] = [yieldingToMixin(methods), ownFieldsOfPino(logger)];
    return (entry) => {
      const level = levelFor(entry);
      const { message, fields, error } = entry.record();
      const all = avoiding(ownFields(level), error ? { ...fields, err: dressAs(error, fields.err as object) } : fields);
      return pino[level]!(all, message);
    };
  }
  return (entry) => {
    return methods[levelFor(entry)]!(`${new Date(entry.time).toISOString()} ${entry.level.padEnd(5)} ${entry.line()}`);
  };
}

/** Pino's serializers want an error, and would leave out most of its causes. This is one of its class, with every part. */
function dressAs(error: Error, parts: object): Error {
  const descriptors: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(parts);
  for (const name of ['name', 'cause'] as const) descriptors[name] ??= { value: error[name] };
  return Object.create(Object.getPrototypeOf(error) as object, descriptors) as Error;
}
