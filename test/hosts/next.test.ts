import { expect, test, vi } from 'vitest';
import { hostTool, projectWithEverything } from '../support/installs.js';
import { freePort } from '../support/ports.js';
import { acceptsConnections, startServerProcess } from '../support/server-process.js';
import { runWith } from '../support/workspace.js';

test('the Next.js recipe counts every request of two routes, in a real build', async () => {
  using project = await projectWithEverything();
  const [port, metrics] = [await freePort(), await freePort()];
  project.writeRecipe(['metrics.ts', 'instrumentation.ts', 'app/orders/route.ts'], { 9464: metrics });
  project.write(
    'pages/api/orders.ts',
    `import { metrics } from '../../metrics';
    export default function order(_: unknown, response: { end(): void }) {
      metrics.orders.with({ country: 'no' }).increase();
      response.end();
    }`,
  );
  const next = await hostTool('next/dist/bin/next');
  const built = await runWith({ NEXT_TELEMETRY_DISABLED: '1' })(project.folder, process.execPath, next, 'build');
  expect(built.stdout + built.stderr).not.toMatch(/@vibe|Vibe/);

  const start = [process.execPath, next, 'start', project.folder, '--hostname', '127.0.0.1', '--port', String(port)];
  const variables = ['NODE_ENV=production', 'NEXT_TELEMETRY_DISABLED=1'];
  const server = await startServerProcess('env', [...variables, ...start], () => acceptsConnections(port));
  try {
    for (const path of ['orders', 'orders', 'orders', 'api/orders']) {
      expect((await fetch(`http://127.0.0.1:${port}/${path}`, { method: 'POST' })).status).toBe(200);
    }
    const scrape = await vi.waitFor(async () => (await fetch(`http://127.0.0.1:${metrics}/metrics`)).text(), 30_000);
    expect(scrape.match(/^orders_total.*/gm)).toEqual(['orders_total{country="se"} 3', 'orders_total{country="no"} 1']);
  } finally {
    await server.kill();
  }
});
