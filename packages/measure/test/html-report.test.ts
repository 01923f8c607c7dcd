import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startChromium } from '../../../test/support/chromium.ts';
import { newFactory, newFolder, record } from './support/helpers.ts';

let browser;
beforeAll(async () => void (browser = await startChromium()));
afterAll(() => browser.close());

async function open(factory, options) {
  const path = join(newFolder(), 'report.html');
  await factory.writeReport(path, 'html', options);
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const [requests, problems] = [[], []];
  page.on('request', (request) => requests.push(request.url()));
  page.on('console', (message) => problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(error.message));
  await page.goto(pathToFileURL(path).href);
  return { page, requests, problems, names: () => page.locator('tbody th').allTextContents() };
}

function shop() {
  const factory = newFactory();
  record(factory, 'step 10', 1000, 1000);
  record(factory, 'step 9', 9, 9, 482);
  factory.point('step 10').userData = { team: 'shop' };
  factory.point('broken').userData = { team: 'mail' };
  factory.start('broken').fail(new TypeError('no template'));
  return factory;
}

test('is one file, with a title and a bar for each total', async () => {
  const { page, requests, problems } = await open(shop());
  expect([await page.title(), requests.length, problems]).toEqual(['Shop', 1, []]);
  const bars = await page
    .locator('.bar')
    .evaluateAll((cells) => cells.map((cell) => globalThis.getComputedStyle(cell).backgroundSize));
  expect(bars).toEqual(['100% 64%', '25% 64%', '0% 64%']);
});

test('sorts by any column, by mouse or keyboard, with missing values last', async () => {
  const { page, names } = await open(shop());
  const heading = (name) => page.getByRole('button', { name: new RegExp(`^${name}`) });
  await heading('Count').click();
  expect(await names()).toEqual(['step 9', 'step 10', 'broken']);
  await heading('Average').click();
  expect(await names()).toEqual(['step 10', 'step 9', 'broken']);
  await heading('Average').press('Enter');
  expect(await names()).toEqual(['step 9', 'step 10', 'broken']);
  await heading('Name').click();
  expect(await names()).toEqual(['broken', 'step 9', 'step 10']);
  await heading('User data').click();
  expect(await names()).toEqual(['broken', 'step 10', 'step 9']);
});

test("leads from a point's count of exceptions to their stacks", async () => {
  const { page } = await open(shop());
  await page.getByRole('link').click();
  await page.locator('section:target summary').click();
  expect(await page.locator('section:target pre').innerText()).toMatch(/^TypeError: no template\n +at shop/);
});

test('shows markup in any name or message as text', async () => {
  const markup = '"></title></script></pre><b id="mark">&lt;';
  const factory = newFactory({ applicationName: markup });
  factory.start(markup).fail(Object.assign(new Error(markup), { name: markup }));
  factory.point(markup).userData = { [markup]: markup };
  factory.takeSnapshot(markup);
  const { page, names, problems } = await open(factory, { snapshot: markup, compare: markup });
  expect([await page.title(), await names(), await page.locator('b').count(), problems]).toEqual([
    markup,
    [markup],
    0,
    [],
  ]);
  for (const part of ['h1', 'p', 'h3', 'summary', 'pre', 'td.text'])
    expect(await page.locator(part).textContent()).toContain(markup);
});
