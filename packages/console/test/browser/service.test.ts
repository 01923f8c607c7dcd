import { expect, onTestFinished, test, vi } from 'vitest';
import { startNode } from '../../../../test/support/child.ts';
import { checkOf, exportRequests } from '../fixtures.ts';
import { eventually, inkOf, MARKUP, startFastConsole, textOf, useChromium } from './fixtures.ts';

const open = useChromium();

const regionOf = (page, name: string) => page.getByRole('region', { name, exact: true });
const tileOf = (parent, name: string) => parent.getByRole('article', { name });
const namesIn = (table) => eventually(() => table.locator('.name').allInnerTexts());

async function startShop() {
  const started = await startFastConsole();
  const { serve, call } = exportRequests(started.vibe);
  const traffic = setInterval(() => {
    serve('GET /products', 200, [8, 8, 8]);
    serve('POST /orders', 502, [400]);
    call('pay.example.org', 443, [300]);
  }, 50);
  onTestFinished(() => clearInterval(traffic));
  return { ...started, serve };
}

test('the first screen has the firing checks, then the service, its routes and its hosts', async () => {
  const { vibe, url } = await startShop();
  vibe
    .export(
      checkOf(() => true)
        .withSeverity('ERROR')
        .build(),
    )
    .at('poolFull')
    .done();
  const page = await open(url);
  const service = regionOf(page, 'Service');
  await textOf(tileOf(service, 'Requests').locator('.headline')).toMatch(/^[1-9][\d.]*\/s$/);
  await textOf(tileOf(service, 'Errors').locator('.headline')).toBe('25%');
  await textOf(tileOf(service, 'Latency').locator('header')).toMatch(/p99 400 ms\s+p50 8(\.\d+)? ms\s+p90 400 ms/);
  await eventually(() => inkOf(tileOf(service, 'Errors'))).toBeGreaterThan(100);
  await namesIn(regionOf(page, 'Outgoing hosts')).toEqual(['pay.example.org:443']);

  const boxes = await Promise.all(
    ['Checks', 'Service', 'Routes', 'Outgoing hosts'].map((name) => regionOf(page, name).boundingBox()),
  );
  const bottoms = boxes.map(({ y, height }) => y + height);
  expect(bottoms).toEqual(bottoms.toSorted((a, b) => a - b));
  expect(bottoms.at(-1)).toBeLessThan(page.viewportSize().height);
});

test("a table sorts, grows, and opens a row's charts, also by the keyboard", async () => {
  const { url, serve } = await startShop();
  for (let i = 0; i < 8; i++) serve(`GET /rare/${i}`, 200, [1]);
  serve(`GET ${MARKUP}`, 200, [9000]);
  const page = await open(url);
  const routes = regionOf(page, 'Routes');
  await textOf(routes.locator('.heading small')).toBe('8 of 11, in the last minute');
  await textOf(routes.locator('.name').first()).toBe('/products');
  await routes.getByRole('button', { name: 'p99' }).click();
  await textOf(routes.locator('.name').first()).toBe(MARKUP);
  await routes.getByRole('button', { name: 'Show more' }).click();
  await namesIn(routes).toHaveLength(11);

  await routes.getByRole('cell', { name: '100%' }).click();
  await textOf(tileOf(routes, 'Latency').locator('.headline')).toBe('p99 400 ms');
  await eventually(() => inkOf(tileOf(routes, 'Latency'))).toBeGreaterThan(100);
  await routes.getByRole('button', { name: 'POST /orders' }).press('Enter');
  await eventually(() => routes.locator('canvas').count()).toBe(0);
});

test('on a phone, a long route with its charts open fits the width', async () => {
  const { url, serve } = await startShop();
  serve(`DELETE /${'organizations/:organization/'.repeat(6)}`, 500, [12_345]);
  const page = await open(url, { viewport: { width: 360, height: 740 } });
  await page.getByRole('button', { name: 'DELETE' }).click();
  const routes = regionOf(page, 'Routes');
  await tileOf(routes, 'Latency').waitFor();
  const { x, width } = await routes.locator('table').boundingBox();
  expect(x + width).toBeLessThan(360);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test("the agent's console waits for a first request, shows it, and says how to unlock it", async () => {
  const source = `const server = require('node:http').createServer((_, response) => response.writeHead(500).end());
    server.listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port));`;
  const { child, output } = startNode(['--import', '@vibe/agent', '--eval', source], {
    env: { VIBE_CONSOLE_PORT: '0' },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const addressIn = (stream) => vi.waitUntil(() => /http\S+(?=\s)/.exec(output[stream])?.[0], { timeout: 30_000 });
  const page = await open(await addressIn('stderr'));
  await textOf(regionOf(page, 'Service')).toMatch(/No HTTP request yet/);
  expect(await page.getByRole('complementary', { name: 'Events' }).count()).toBe(0);
  await fetch(await addressIn('stdout'));
  await textOf(regionOf(page, 'Routes').locator('.row')).toMatch(/GET\s+no route\s+[\d.]+\/s\s+100%/);

  await textOf(page.locator('.identity')).toBe('read-only');
  await page.goto(`${page.url()}#view=mbeans&bean=java.lang:type=Memory`);
  await textOf(page.getByRole('note')).toMatch(/read-only.*VIBE_JMX_USER and VIBE_JMX_PASSWORD/);
  expect(await page.getByRole('button', { name: /^(Edit|Invoke)/ }).count()).toBe(0);
});
