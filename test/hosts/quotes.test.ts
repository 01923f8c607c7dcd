// The example, built as its README says, and run from a folder that has no node_modules.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { repository, startNode } from '../support/child.js';
import { tarballsOf } from '../support/installs.js';
import { freePort } from '../support/ports.js';
import { UserProject } from '../support/user-project.js';
import { startVictoriaMetrics, victoriaMetricsWithOtlp } from '../support/victoria-metrics.js';
import { manifestAt, run } from '../support/workspace.js';

const eventually = (assertion) => vi.waitFor(assertion, { timeout: 60_000, interval: 100 });

test('a bundled Fastify service gets to a p99, an alert, the name of a blocker and a clean end', async () => {
  using project = new UserProject();
  using slim = new UserProject();
  cpSync(join(repository, 'examples/quotes'), project.folder, { recursive: true });
  await project.install('--no-audit', ...(await tarballsOf()));
  await run(project.folder, 'npm', 'run', 'build');
  for (const name of ['dist', 'service.env'])
    cpSync(join(project.folder, name), join(slim.folder, name), { recursive: true });

  const [victoria, port] = [await startVictoriaMetrics(undefined, victoriaMetricsWithOtlp()), await freePort()];
  onTestFinished(victoria.stop);
  const env = {
    PORT: `${port}`,
    VIBE_CONSOLE_PORT: '0',
    OTEL_EXPORTER_OTLP_METRICS_ENDPOINT: `${victoria.url}/opentelemetry/v1/metrics`,
  };
  const [, ...args] = manifestAt(project.folder).scripts.start.split(' ');
  const { child, output, exited } = startNode(args, { cwd: slim.folder, env, timeout: 180_000 });
  onTestFinished(() => void child.kill('SIGKILL'));
  const ask = async (method, path) => (await fetch(`http://127.0.0.1:${port}${path}`, { method })).json();
  const logged = (pattern) => eventually(() => expect(output.stderr).toMatch(pattern));

  for (let id = 1; id <= 20; id++) await eventually(() => ask('POST', `/jobs/${id}`));
  await logged(/ERROR jobs\/backlog +Check is met/);
  await ask('DELETE', '/jobs');
  await logged(/INFO +jobs\/backlog +Check is no longer met/);
  await ask('POST', '/reprice');
  await logged(/WARN +node\/blocks .* in repriceEverything \(.*src\/main\.ts:\d+/);
  for (let id = 1; id <= 20; id++) await ask('GET', `/quotes/${id}`);
  child.kill('SIGTERM');
  expect(await exited).toMatchObject({ code: 0, stderr: expect.not.stringContaining('Warning') });

  const route = (suffix) => `{__name__="http.server.request.duration_${suffix}","http.route"="/quotes/:id"}`;
  await eventually(async () => expect((await victoria.series(route('count')))[0].values.at(-1)).toBe(20));
  const query = new URLSearchParams({ query: `histogram_quantile(0.99, sum by (le) (${route('bucket')}))` });
  await eventually(async () => {
    const { data } = await (await fetch(`${victoria.url}/api/v1/query?${query}`)).json();
    expect(Number(data.result[0].value[1])).toBeGreaterThan(0.1);
  });
});
