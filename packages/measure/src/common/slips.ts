import { reportError } from '@vibe/api';

const MOST_KINDS = 16;

const reported = new WeakMap<object, Set<unknown>>();

/** Reports only the first mistake of a kind with one owner, as a hot path may repeat it a million times. */
export function reportOnce(owner: object, kind: unknown, source: string, error: () => unknown): void {
  const kinds = reported.get(owner) ?? new Set();
  if (kinds.has(kind) || kinds.size === MOST_KINDS) return;
  reported.set(owner, kinds.add(kind));
  reportError(error(), source);
}

/** The same for what was thrown, whose kind is its code or its name. */
export function reportFailureOnce(owner: object, source: string, thrown: unknown): void {
  reportOnce(owner, kindOf(thrown), source, () => thrown);
}

function kindOf(thrown: unknown): string {
  try {
    const { code, name } = thrown as NodeJS.ErrnoException;
    return String(code ?? name);
  } catch {
    return typeof thrown;
  }
}
