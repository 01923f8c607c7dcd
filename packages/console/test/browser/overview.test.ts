import { once } from 'node:events';
import { Counter, Events, Family, Gauge, NodeProbes, Timer } from '@vibe/api';
import express from 'express';
import { expect, onTestFinished, test } from 'vitest';
import { checkOf } from '../fixtures.ts';
import { eventually, inkOf, MARKUP, startFastConsole, textOf, useChromium } from './fixtures.ts';

const open = useChromium();

const panelOf = (page, path: string) => page.getByRole('article', { name: path, exact: true });

test('a chart and its headline follow the process, in its unit', async () => {
  const { vibe, url } = await startFastConsole();
  const size = vibe.export(new Gauge()).at('cache', 'size').withUnit('bytes').done().get();
  const page = await open(url);
  const panel = panelOf(page, 'cache/size');
  await textOf(panel.locator('.headline')).toBe('0 B');
  const flat = await inkOf(panel);

  size.set(3 * 1024 * 1024);
  await textOf(panel.locator('.headline')).toBe('3 MiB');
  await eventually(() => inkOf(panel)).toBeGreaterThan(flat + 3000);
  await panel.locator('.u-over').hover();
  await textOf(panel.locator('.tooltip')).toMatch(/\d\d:\d\d:\d\d/);
});

test('NaN shows as no value', async () => {
  const { vibe, url } = await startFastConsole();
  let ratio = 0.5;
  vibe
    .export(() => ratio)
    .at('cache', 'hits')
    .done();
  vibe
    .export(() => ({ hits: ratio, size: 3 }))
    .at('cache', 'all')
    .done();
  const page = await open(url);
  await textOf(panelOf(page, 'cache/hits').locator('.headline')).toBe('0.5');
  ratio = NaN;
  await textOf(panelOf(page, 'cache/hits').locator('.headline')).toBe('–');
  await textOf(panelOf(page, 'cache/all').locator('.legend')).toMatch(/hits –\s+size 3/);
  expect(await page.locator('main').innerHTML()).not.toContain('NaN');
});

test('a timer shows its percentiles, and text shows as it is', async () => {
  const { vibe, url } = await startFastConsole();
  const timer = Timer.builder().build();
  for (let ms = 1; ms <= 100; ms++) timer.record(ms <= 50 ? 8 : ms <= 90 ? 200 : 2000);
  vibe.export(timer).at('http', 'requests').done();
  vibe
    .export(() => 'v1.4.2')
    .at('version')
    .done();
  const page = await open(url);
  await textOf(panelOf(page, 'http/requests').locator('.legend')).toMatch(/p50 8(\.0\d)? ms\s+p90 20\d ms\s+p99 2 s/);
  await textOf(panelOf(page, 'http/requests').locator('.total')).toBe('100 in all');
  await textOf(panelOf(page, 'version').locator('.text-value')).toBe('v1.4.2');
});

test('a check that starts firing moves to the front, above the charts', async () => {
  const { vibe, url } = await startFastConsole();
  let isFull = false;
  vibe
    .export(() => 1)
    .at('up')
    .done();
  vibe
    .export(
      checkOf(() => false)
        .withSeverity('ERROR')
        .build(),
    )
    .at('cpu', 'busy')
    .done();
  vibe
    .export(
      checkOf(() => isFull)
        .withSeverity('WARN')
        .build(),
    )
    .at('disk', 'full')
    .done();
  const page = await open(url);
  const first = page.locator('main .card').first();
  await textOf(first).toMatch(/cpu\/busy\s+OK/);

  isFull = true;
  await textOf(first).toMatch(/disk\/full\s+for \d+s\s+Firing/);
  await eventually(() => page.title()).toBe('(1) Vibe');
  await textOf(page.getByLabel('Latest events')).toMatch(/WARN\s+disk\/full[^]*Check is met/);
  isFull = false;
  await textOf(page.getByLabel('Latest events')).toMatch(/^RESOLVED\s+disk\/full/);
});

test('a family of 10,000 is sorted and filtered by keyboard, and a link keeps the filter', async () => {
  const { vibe, url } = await startFastConsole({ console: (page) => page.withInterval('1s') });
  const family = vibe
    .export(Family.of(['user'], () => new Counter()))
    .at('logins')
    .done()
    .get();
  for (let i = 0; i < 10_000; i++) family.with({ user: `u${i}` }).increase(i);
  const page = await open(url);
  const users = () => page.locator('tbody td:nth-child(2)').allInnerTexts();
  await eventually(async () => (await users())[0]).toBe('u9999');
  await textOf(page.locator('.members')).toBe('first 50 of 10,000 series');

  await page.getByRole('button', { name: 'user', exact: true }).press('Enter');
  await eventually(async () => (await users()).slice(0, 3)).toEqual(['u0', 'u1', 'u2']);
  await page.getByLabel('Chart u2 alone').press('Enter');
  await textOf(page.locator('.legend .member')).toBe('u2');

  await page.keyboard.type('/u4321');
  await eventually(users).toEqual(['u4321']);
  await page.reload();
  await eventually(users).toEqual(['u4321']);
});

test('a page asks for the charts near the screen, and for others once they are scrolled to', async () => {
  const { vibe, url } = await startFastConsole();
  for (let i = 0; i < 100; i++)
    vibe
      .export(() => i)
      .at('sensors', `s${i}`)
      .done();
  const page = await open(url);
  await textOf(panelOf(page, 'sensors/s1').locator('.headline')).toBe('1');
  expect(await page.locator('canvas').count()).toBeLessThan(30);
  await panelOf(page, 'sensors/s71').scrollIntoViewIfNeeded();
  await textOf(panelOf(page, 'sensors/s71').locator('.headline')).toBe('71');
  await page.getByRole('link', { name: 'Next' }).click();
  await textOf(panelOf(page, 'sensors/s72').locator('.headline')).toBe('72');
});

test('a paused page stands still', async () => {
  const { vibe, url } = await startFastConsole();
  let reads = 0;
  vibe
    .export(() => ++reads)
    .at('reads')
    .done();
  const page = await open(url);
  const shown = () => panelOf(page, 'reads').locator('.headline').innerText();
  const nextStatus = () => page.waitForResponse(/api=status/);
  await shown();
  await page.getByLabel('Pause').click();
  await nextStatus().then(nextStatus);
  const frozen = await shown();
  await nextStatus();
  expect(await shown()).toBe(frozen);
  await page.getByLabel('Resume').click();
  await eventually(shown).not.toBe(frozen);
});

test('markup in names, tags, units, values and messages stays text', async () => {
  const { vibe, url } = await startFastConsole({ console: (page) => page.withTitle(MARKUP).withInterval('250ms') });
  vibe
    .export(() => 1)
    .at(MARKUP, MARKUP)
    .withDescription(MARKUP)
    .withUnit(MARKUP)
    .done();
  const family = vibe
    .export(Family.of([MARKUP], () => () => ({ [MARKUP]: MARKUP })))
    .at('family')
    .done()
    .get();
  for (const value of [MARKUP, '__proto__']) family.withValues(value);
  vibe
    .export(checkOf(() => true).build())
    .at(MARKUP)
    .withDescription(MARKUP)
    .done();
  vibe.export(Events.builder().build()).at('log').done().get().register(MARKUP);

  const page = await open(url);
  for (const place of [
    'h1',
    '.chips',
    '.check',
    '.section h2',
    '.panel h3',
    '.headline',
    '.description',
    'th',
    'td',
    '.feed p',
  ]) {
    await page.locator(place, { hasText: MARKUP }).first().waitFor();
  }
  expect(await page.locator('img, #injected').count()).toBe(0);
});

test('the theme follows the system until it is switched, and the choice is kept', async () => {
  const page = await open((await startFastConsole()).url, { colorScheme: 'dark' });
  const isDark = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128);
  await page.getByText('Nothing is exported yet').waitFor();
  expect(await isDark()).toBe(true);
  await page.getByLabel('Switch between light and dark').click();
  await page.reload();
  expect(await isDark()).toBe(false);
});

test('nothing is wider than a phone', async () => {
  const long = 'long'.repeat(40);
  const { vibe, url } = await startFastConsole({ console: (page) => page.withTitle(long) });
  const family = vibe
    .export(Family.of(['route'], () => Timer.builder().build()))
    .at(long, long)
    .done()
    .get();
  for (const route of [long, '/']) family.with({ route }).record(1);
  vibe
    .export(
      checkOf(() => true)
        .withSeverity('ERROR')
        .build(),
    )
    .at(long)
    .withDescription(long)
    .done();
  NodeProbes.exportTo(vibe);
  const page = await open(url, { viewport: { width: 360, height: 740 } });
  const width = () => page.evaluate(() => document.documentElement.scrollWidth);
  await page.locator('tbody tr').first().waitFor();
  expect(await width()).toBe(360);
  await page.goto(`${url}#view=mbeans&bean=java.lang:type=Runtime`);
  await textOf(page.getByRole('listitem', { name: 'Uptime', exact: true })).toMatch(/\d/);
  expect(await width()).toBe(360);
});

test.each(['/admin/console', '/admin/console/'])('the page works mounted at %s, behind a login', async (path) => {
  const { vibe, webConsole } = await startFastConsole({ jmx: (jmx) => jmx.addUser('ops', 'secret', 'readwrite') });
  vibe
    .export(() => 7)
    .at('up')
    .done();
  const server = express().use('/admin/console', webConsole.handler).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  const httpCredentials = { username: 'ops', password: 'secret' };
  const page = await open(`http://127.0.0.1:${server.address().port}${path}`, { httpCredentials });
  await textOf(page.locator('.headline')).toBe('7');
  await page.getByRole('link', { name: 'MBeans' }).click();
  await page.getByRole('button', { name: 'java.lang' }).waitFor();
});
