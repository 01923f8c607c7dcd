import { inspect } from 'node:util';
import { ownCopyOf } from '../common/own-copy.js';
import type { RecordedException } from './types.js';

const KEPT_EXCEPTIONS = 5;
const LONGEST_MESSAGE = 1000;
const LONGEST_STACK = 4000;

export const NO_EXCEPTIONS: readonly RecordedException[] = Object.freeze([]);

/** Keeps text alone, as the error itself may hold on to a whole request. */
export function describeException(thrown: unknown, withStack: boolean): RecordedException {
  const time = Date.now();
  try {
    const error = Object(thrown) as Partial<Error>;
    const { name, message } = error;
    if (typeof message !== 'string') {
      const text = typeof thrown === 'string' ? thrown : inspect(thrown, { depth: 1, breakLength: Infinity });
      return boundException({ time, name: typeof thrown, message: thrown === undefined ? '' : text });
    }
    // V8 formats a stack when it is first read, which is the costly part.
    const stack = withStack ? error.stack : undefined;
    return boundException({
      time,
      name: typeof name === 'string' ? name : 'Error',
      message,
      stack: typeof stack === 'string' ? stack : undefined,
    });
  } catch {
    return boundException({ time, name: typeof thrown, message: 'It cannot be read' });
  }
}

export function boundException({ time, name, message, stack }: RecordedException): RecordedException {
  const brief = { time, name: cut(name, LONGEST_MESSAGE), message: cut(message, LONGEST_MESSAGE) };
  return Object.freeze(stack === undefined ? brief : { ...brief, stack: cut(stack, LONGEST_STACK) });
}

export function latestExceptions(exceptions: readonly RecordedException[]): readonly RecordedException[] {
  return exceptions.length === 0 ? NO_EXCEPTIONS : Object.freeze(exceptions.slice(-KEPT_EXCEPTIONS));
}

function cut(text: string, length: number): string {
  // Cloned, because a slice keeps the whole string alive.
  return text.length <= length ? text : ownCopyOf(`${text.slice(0, length - 1)}…`);
}
