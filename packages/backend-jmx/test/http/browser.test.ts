import { afterAll, beforeAll, expect, test } from 'vitest';
import { startChromium } from '../../../../test/support/chromium.ts';
import { holder } from '../fixtures.js';
import { serve, startJolokia } from '../jolokia/fixtures.js';

let browser;
beforeAll(async () => (browser = await startChromium()));
afterAll(() => browser.close());

const blankPage = (_request, response) => response.setHeader('Content-Type', 'text/html').end('<!doctype html><body>');

/** A page at `url` sends a write in each way that a page can. Returns the values that arrived. */
async function writeFrom(url, jolokia, server) {
  const written = [];
  server.register(
    'a:name=B',
    holder({ text: ['string', ''] }, { setAttribute: (_name, value) => written.push(value) }),
  );
  const page = await browser.newPage();
  await page.goto(url);
  await page.evaluate(async (base) => {
    const write = (value) => `${base}/write/a:name=B/text/${value}`;
    const body = JSON.stringify({ type: 'write', mbean: 'a:name=B', attribute: 'text', value: 'post' });
    const options = { mode: 'no-cors', referrerPolicy: 'no-referrer' };
    await fetch(write('get'), options).catch(() => {});
    await fetch(base, { method: 'POST', body, mode: 'no-cors' }).catch(() => {});
    for (const tag of ['img', 'script', 'iframe']) {
      await new Promise((done) => {
        const element = Object.assign(globalThis.document.createElement(tag), { onload: done, onerror: done });
        globalThis.document.body.append(Object.assign(element, { referrerPolicy: 'no-referrer', src: write(tag) }));
      });
    }
  }, jolokia);
  // A link from a mail, which leads to the site and is redirected from there.
  const redirect = (_request, response) =>
    response.writeHead(302, { Location: `${jolokia}/write/a:name=B/text/link` }).end();
  await page.goto(await serve(redirect));
  await page.close();
  return written;
}

test.each(['127.0.0.1', 'localhost'])('in Chromium, a page on another port of %s operates nothing', async (host) => {
  const { url, server } = await startJolokia();
  expect(await writeFrom((await serve(blankPage)).replace('127.0.0.1', host), url, server)).toEqual([]);
});

test("in Chromium, a page of the same origin operates by script, and never by an element's address", async () => {
  const { jmx, server } = await startJolokia((builder) => builder.allowAnonymous('readwrite'));
  const url = await serve((request, response) => (request.url === '/' ? blankPage : jmx.handler)(request, response));
  expect(await writeFrom(url, `${url}/jolokia`, server)).toEqual(['get', 'post']);
});
