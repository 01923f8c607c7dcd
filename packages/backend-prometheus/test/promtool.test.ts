import { NodeProbes } from '@vibe/api';
import { expect, test, vi } from 'vitest';
import { checkMetrics } from '../../../test/support/prometheus.ts';
import { parse } from './support/parse.ts';
import { setUp } from './support/set-up.ts';

test('the standard probes pass promtool with no warning', async () => {
  const { vibe, backend, errors } = setUp();
  NodeProbes.exportTo(vibe);
  const text = await vi.waitFor(
    async () => {
      await vibe.flush();
      const scrape = await backend.metrics();
      for (const part of ['cpu_usage', 'loop_delay', 'loop_utilization', 'load_average'])
        expect(scrape).toContain(part);
      return scrape;
    },
    { timeout: 30_000, interval: 100 },
  );
  parse(text);
  expect(await checkMetrics(text)).toEqual({ code: 0, output: '' });
  expect(errors).toEqual([]);
});
