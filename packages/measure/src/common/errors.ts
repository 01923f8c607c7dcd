import { inspect, types } from 'node:util';
import { invalidArgument, VibeError } from '@vibe/api';

export function show(value: unknown): string {
  return inspect(value, { depth: 0, maxStringLength: 100, maxArrayLength: 10, breakLength: Infinity });
}

export function messageOf(error: unknown): string {
  return error instanceof Error || types.isNativeError(error) ? error.message : String(error);
}

/** Refuses a misspelt option, which would otherwise do nothing in silence. */
export function requireOptions(options: unknown, subject: string, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null)
    throw invalidArgument(`The options of ${subject}`, 'an object', options);
  for (const key of Object.keys(options)) {
    if (!known.includes(key)) throw invalidArgument(`An option of ${subject}`, `one of ${known.join(', ')}`, key);
  }
}

export function badFile(source: string, line: number | undefined, problem: string, cause?: unknown): VibeError {
  const place = line === undefined ? source : `${source}, line ${line}`;
  return new VibeError('VIBE_INVALID_FILE', `${place}: ${problem}`, cause === undefined ? undefined : { cause });
}

/** Names the file in a failure of the system. An error of ours is clear already. */
export function failedTo(action: string, cause: unknown): VibeError {
  if (cause instanceof VibeError) return cause;
  return new VibeError('VIBE_IO_FAILURE', `Could not ${action}: ${messageOf(cause)}`, { cause });
}
