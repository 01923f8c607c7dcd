import { settlesWithin } from '@vibe/api/backend';
import type { Contributor, ForeignFamily } from '../foreign/family.js';
import { FIGURES } from './figures.js';
import { GcDurations } from './gc-durations.js';
import { LoopLag } from './loop-lag.js';

/** On older kernels the descriptors are listed in the thread pool, which the application may have filled. */
const LONGEST_WAIT_MS = 100;

/** prom-client's default metrics. */
export class ProcessMetrics implements Contributor {
  readonly name = 'The process metrics';
  #monitors: readonly [LoopLag, GcDurations] | undefined;

  start(): void {
    this.#monitors ??= [new LoopLag(), new GcDurations()];
  }

  stop(): void {
    for (const monitor of this.#monitors ?? []) monitor.stop();
    this.#monitors = undefined;
  }

  async collect(onProblem: (problem: unknown) => void): Promise<ForeignFamily[]> {
    const [lag, gc] = this.#monitors ?? [];
    const parts = FIGURES.map((): ForeignFamily[] => []);
    const reads = FIGURES.map((read, i) => (async () => void (parts[i] = await read()))().catch(onProblem));
    const [lags = []] = await Promise.all([lag?.collect(), settlesWithin(Promise.all(reads), LONGEST_WAIT_MS, false)]);
    return [...parts.flat(), ...lags, ...(gc ? [gc.collect()] : [])];
  }
}
