// The manual's first ten minutes, with its programs as they stand.
import { expect, onTestFinished, test, vi } from 'vitest';
import { startNode } from '../support/child.js';
import { startChromium } from '../support/chromium.js';
import { projectWithEverything } from '../support/installs.js';
import { freePort } from '../support/ports.js';

const project = await projectWithEverything();
const eventually = (assertion) => vi.waitFor(assertion, { timeout: 60_000, interval: 100 });

async function startAndOrder(args, variables = {}) {
  const [port, consolePort] = [await freePort(), await freePort()];
  project.writeRecipe(['app.mjs', 'monitored.mjs'], { 3000: port }, 'start.md');
  const env = { VIBE_CONSOLE_PORT: `${consolePort}`, ...variables };
  const { child, output } = startNode(args, { cwd: project.folder, env, timeout: 120_000 });
  const browser = await startChromium();
  onTestFinished(() => (child.kill('SIGKILL'), browser.close()));

  const orders = `http://127.0.0.1:${port}/orders`;
  for (let id = 1; id <= 20; id++) await eventually(() => fetch(`${orders}/${id}`, { method: 'POST' }));
  const page = await browser.newPage();
  await eventually(() => page.goto(`http://127.0.0.1:${consolePort}/`));
  return { orders, output, page };
}

test("the flag leads to a chart of a route's p99", async () => {
  const { page } = await startAndOrder(['--import', '@vibe/agent', 'app.mjs']);
  const routes = page.getByRole('region', { name: 'Routes', exact: true });
  await routes.getByRole('button', { name: 'POST /orders/:id' }).click();
  const latency = routes.getByRole('article', { name: 'Latency' });
  await latency.locator('canvas').waitFor();
  await eventually(async () => expect(await latency.locator('.headline').innerText()).toMatch(/^p99 \d/));
});

test('the check is an alert in the console and the log, and then resolves', async () => {
  const { orders, output, page } = await startAndOrder(['monitored.mjs'], { VIBE_LOG: 'info' });
  await eventually(() => expect(output.stderr).toMatch(/ERROR orders\/backlog +Check is met/));
  await page.getByRole('region', { name: 'Checks', exact: true }).getByText('orders/backlog').waitFor();
  await fetch(orders, { method: 'DELETE' });
  await eventually(() => expect(output.stderr).toMatch(/INFO +orders\/backlog +Check is no longer met/));
});
