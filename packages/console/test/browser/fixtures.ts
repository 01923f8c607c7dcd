import type { Browser, BrowserContextOptions, Locator } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { startChromium } from '../../../../test/support/chromium.ts';
import { type SetUp, startConsole } from '../fixtures.ts';

const PATIENCE_MS = 30_000;

export const MARKUP = '<img src=x onerror=alert(1)><b id=injected>';

export const eventually = <T>(read: () => T) => expect.poll(read, { timeout: PATIENCE_MS, interval: 100 });
export const textOf = (locator: Locator) => eventually(() => locator.innerText());

/** How many pixels of a chart are coloured, which its grey axes and grid are not. */
export function inkOf(panel): Promise<number> {
  return panel.locator('canvas').evaluate((canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((_, i) => i % 4 === 0 && data[i + 3] > 20 && Math.abs(data[i] - data[i + 2]) > 100).length;
  });
}

export function startFastConsole(setUp: SetUp = {}) {
  return startConsole({ console: (page) => page.withInterval('250ms'), ...setUp });
}

/** Shares one Chromium across a file. A test fails if its page throws, breaks its policy or calls another origin. */
export function useChromium() {
  let browser: Browser;
  beforeAll(async () => void (browser = await startChromium()));
  afterAll(() => browser.close());

  return async function open(url: string, options: BrowserContextOptions = {}) {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
    page.setDefaultTimeout(PATIENCE_MS);
    const faults: string[] = [];
    page.on('pageerror', ({ message }) => faults.push(message));
    page.on('console', (entry) => void (/Security Policy/.test(entry.text()) && faults.push(entry.text())));
    page.on('request', (request) => void (request.url().startsWith(new URL(url).origin) || faults.push(request.url())));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}
