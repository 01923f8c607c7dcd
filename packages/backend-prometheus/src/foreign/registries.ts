import { invalidArgument, VibeError } from '@vibe/api';
import type { Contributor } from './family.js';
import { parseExposition } from './parse.js';

const LONGEST_TEXT = 64 * 2 ** 20;

/** prom-client's `register`, or anything else that gives Prometheus's text format or OpenMetrics. */
export interface MetricsRegistry {
  metrics(): string | PromiseLike<string>;
}

/** `position` counts from 1. */
export function registryContributor(registry: MetricsRegistry, position: number): Contributor {
  return {
    name: `Registry ${position} of the Prometheus backend`,
    async collect(onProblem) {
      const text = await registry.metrics();
      if (typeof text !== 'string') throw invalidArgument('what metrics() gives', 'a string', text);
      if (text.length <= LONGEST_TEXT) return parseExposition(text, onProblem);
      throw new VibeError('VIBE_LIMIT_REACHED', `left out, as it has more than ${LONGEST_TEXT} characters`);
    },
  };
}
