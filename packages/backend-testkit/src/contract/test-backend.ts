import { VibeError } from '@vibe/api';
import { FOR_EACH_KIND, FOR_EACH_PUSHED_KIND, FOR_EVENTS, FOR_PROBES, FOR_PUSHED_HISTOGRAMS } from './cases.js';
import { SPECIMENS } from './specimens.js';
import { Trial } from './trial.js';
import type { BackendUnderTest, ExportKind } from './types.js';

const ALL_KINDS = Object.keys(SPECIMENS) as ExportKind[];

/**
 * Declares the tests that every backend must pass. They need real timers, and must not run concurrently.
 * @param test The `test` function of vitest or of `node:test`.
 */
export function testBackend(
  test: (name: string, run: () => Promise<void>) => unknown,
  subject: BackendUnderTest,
): void {
  const kinds = subject.kinds ?? ALL_KINDS;
  if (kinds.length === 0 || kinds.some((kind) => !ALL_KINDS.includes(kind))) {
    const message = `kinds must list some of ${ALL_KINDS.join(', ')}, but is [${kinds.join(', ')}]`;
    throw new VibeError('VIBE_INVALID_ARGUMENT', message);
  }
  for (const kind of kinds) {
    const cases = {
      ...FOR_EACH_KIND,
      ...(subject.delivery !== 'pull' && FOR_EACH_PUSHED_KIND),
      ...(kind === 'probe' && FOR_PROBES),
      ...(kind === 'events' && FOR_EVENTS),
      ...(kind === 'histogram' && subject.delivery !== 'pull' && FOR_PUSHED_HISTOGRAMS),
    };
    for (const [name, steps] of Object.entries(cases)) {
      test(`${kind} ${name}`, () => Trial.run(subject, (trial) => steps(trial, kind)));
    }
  }
}
