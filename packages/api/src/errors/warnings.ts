import type { VibeError } from './vibe-error.js';

const PERIOD_MS = 60_000;
const WARNINGS_PER_PERIOD = 20;

const warned = new Set<string>();
let periodStart = -Infinity;
let heldBack = 0;

/** Warns once a minute for each source and code, and for only so many of them. The next warning counts the rest. */
export function warn(error: VibeError, source: string): void {
  const now = Date.now();
  if (Math.abs(now - periodStart) >= PERIOD_MS) {
    periodStart = now;
    warned.clear();
  }
  const key = `${error.code} ${source}`;
  if (warned.has(key) || warned.size >= WARNINGS_PER_PERIOD) {
    heldBack++;
    return;
  }
  warned.add(key);
  const note = heldBack > 0 ? ` (${heldBack} earlier reports were held back; onError() hears them all)` : '';
  heldBack = 0;
  process.emitWarning(error.message + note, { type: 'VibeWarning', code: error.code });
}
