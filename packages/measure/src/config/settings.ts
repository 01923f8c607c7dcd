import { basename, extname, resolve } from 'node:path';
import { type Duration, invalidArgument, toMilliseconds } from '@vibe/api';
import { requireOptions } from '../common/errors.js';
import { type NameFilter, toNameTest } from '../common/name-filter.js';
import type { ExceptionHandling } from '../points/types.js';

export interface MeasureOptions {
  /** The main switch. Defaults to true. */
  readonly enabled?: boolean;
  /** Points below this priority are neither measured nor reported. Defaults to 0. */
  readonly priority?: number;
  /** Only the names that it picks are measured. Defaults to all, and `null` goes back to that. */
  readonly filter?: NameFilter | null;
  /** The title of reports. Defaults to the name of the main script. */
  readonly applicationName?: string;
  /** Past this many points, new names share the point `__overflow__`. Defaults to 1,000,000. */
  readonly limit?: number;
  /** Defaults to 2, which keeps stacks. */
  readonly exceptionHandling?: ExceptionHandling;
  /** Leaves the deviation out of figures and reports. Defaults to false. */
  readonly disableDeviation?: boolean;
  /** The pause between rounds of automatic snapshots and memory savings. Defaults to a minute. */
  readonly backgroundTime?: Duration;
  /** Saves a file in `workingPath` each round, and keeps the latest five. Defaults to false. */
  readonly autoSnapshot?: boolean;
  /** Moves idle points to a file in `workingPath`. Defaults to false. */
  readonly memorySavings?: boolean;
  /** How long a point is unused before it is idle. Defaults to ten minutes. */
  readonly idleTime?: Duration;
  /** Defaults to `vibe-measure` in the working directory. */
  readonly workingPath?: string;
}

export interface Settings extends Required<MeasureOptions> {
  readonly backgroundTime: number;
  readonly idleTime: number;
}

/** A `Map` holds 2^24 entries at most. */
const HIGHEST_LIMIT = 16_000_000;

export function defaultSettings(): Settings {
  const script = process.argv[1] ?? 'node';
  return {
    enabled: true,
    priority: 0,
    filter: null,
    applicationName: basename(script, extname(script)),
    limit: 1_000_000,
    exceptionHandling: 2,
    disableDeviation: false,
    backgroundTime: 60_000,
    autoSnapshot: false,
    memorySavings: false,
    idleTime: 600_000,
    workingPath: 'vibe-measure',
  };
}

type Check<T> = (value: unknown, subject: string) => T;

function must<T>(expected: string, test: (value: unknown) => boolean): Check<T> {
  return (value, subject) => {
    if (test(value)) return value as T;
    throw invalidArgument(subject, expected, value);
  };
}

const requireBoolean = must<boolean>('true or false', (value) => typeof value === 'boolean');
const requirePath = must<string>('the path of a folder', (value) => typeof value === 'string' && value !== '');

export const requirePriority = must<number>('a finite number', Number.isFinite);

export const CHECKS: { readonly [K in keyof Settings]: Check<Settings[K]> } = {
  enabled: requireBoolean,
  priority: requirePriority,
  filter: (value, subject) => {
    if (value !== null) toNameTest(value as NameFilter, subject);
    return value as NameFilter | null;
  },
  applicationName: must('a string', (value) => typeof value === 'string'),
  limit: must(
    `a whole number from 1 to ${HIGHEST_LIMIT}`,
    (value) => Number.isInteger(value) && (value as number) >= 1 && (value as number) <= HIGHEST_LIMIT,
  ),
  exceptionHandling: must(
    '0 (count), 1 (messages) or 2 (stacks)',
    (value) => value === 0 || value === 1 || value === 2,
  ),
  disableDeviation: requireBoolean,
  backgroundTime: (value, subject) => toMilliseconds(value as Duration, subject),
  autoSnapshot: requireBoolean,
  memorySavings: requireBoolean,
  idleTime: (value, subject) => toMilliseconds(value as Duration, subject, { allowZero: true }),
  workingPath: (value, subject) => resolve(requirePath(value, subject)),
};

/** The settings that the options give. Throws for the first that is wrong. */
export function checkSettings(options: MeasureOptions): Partial<Settings> {
  requireOptions(options, 'a MeasureFactory', Object.keys(CHECKS));
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    given.map(([key, value]) => [key, CHECKS[key as keyof Settings](value, `The setting ${key}`)]),
  );
}
