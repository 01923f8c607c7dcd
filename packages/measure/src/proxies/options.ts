import { invalidArgument } from '@vibe/api';
import { type NameFilter, type NameTest, toNameTest } from '../common/name-filter.js';
import type { ExceptionHandling } from '../points/types.js';

export interface MonitorOptions {
  /** What stands before the `#` in the points' names. Defaults to the name of the class. */
  readonly name?: string;
  /** The methods to measure. Defaults to all. */
  readonly methods?: NameFilter;
  /** How much of an exception to keep, or `false` to time the call but not count one. Defaults to the factory's. */
  readonly exceptions?: ExceptionHandling | boolean;
}

export interface CheckedOptions {
  readonly name: string | undefined;
  readonly isMeasured: NameTest;
  readonly exceptions: ExceptionHandling | false | undefined;
}

export function checkOptions({ name, methods, exceptions }: MonitorOptions): CheckedOptions {
  if (name !== undefined && typeof name !== 'string') throw invalidArgument('The option name', 'a string', name);
  if (![undefined, true, false, 0, 1, 2].includes(exceptions)) {
    throw invalidArgument('The option exceptions', '0 (count), 1 (messages), 2 (stacks), true or false', exceptions);
  }
  return {
    name,
    isMeasured: methods === undefined ? () => true : toNameTest(methods, 'The option methods'),
    exceptions: exceptions === true ? undefined : exceptions,
  };
}

/** The name of a class, or of an instance's class. An anonymous one goes by the class that it extends. */
export function classNameOf(object: unknown): string {
  let type: unknown = typeof object === 'function' ? object : (object as object | null | undefined)?.constructor;
  for (; typeof type === 'function'; type = Object.getPrototypeOf(type)) {
    if (typeof type.name === 'string' && type.name !== '') return type.name;
  }
  return 'Object';
}
