// Runs Hawtio in Chromium against the Jolokia handler, checks its pages, and saves pictures of them in .cache/hawtio.
// The first run installs @hawtio/react in .cache/hawtio-app. Build first, then: node scripts/jmx/hawtio.js
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { build } from 'esbuild';
import { startSampleApp } from './sample-app.js';
import { cache, freshFolder } from './tools.js';

const { startChromium } = await import('../../test/support/chromium.ts');

const MANIFEST = {
  private: true,
  dependencies: { '@hawtio/react': '2.3.0' },
  // The versions that this has been run with.
  overrides: {
    '@hawtio/camel-model-v4_18': 'npm:@hawtio/camel-model@4.18.1',
    '@jolokia.js/simple': '2.6.0',
    'jolokia.js': '2.6.0',
  },
};

const ENTRY = `
  import '@patternfly/react-core/dist/styles/base.css';
  import '@hawtio/react/dist/index.css';
  import { hawtio, registerPlugins } from '@hawtio/react';
  import { Hawtio } from '@hawtio/react/ui';
  import { createElement } from 'react';
  import { createRoot } from 'react-dom/client';
  registerPlugins();
  hawtio.bootstrap().then(() => createRoot(document.getElementById('root')).render(createElement(Hawtio)));`;

const PAGE = `<!doctype html><meta charset="utf-8"><base href="/hawtio/"><link rel="stylesheet" href="app.css">
  <div id="root" style="height: 100%"></div><script type="module" src="app.js"></script>`;

async function bundleHawtio() {
  const app = join(cache, 'hawtio-app');
  if (!existsSync(join(app, 'node_modules/@hawtio/react'))) {
    mkdirSync(app, { recursive: true });
    writeFileSync(join(app, 'package.json'), JSON.stringify(MANIFEST));
    execFileSync('npm', ['install', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: app, stdio: 'inherit' });
  }
  const { outputFiles } = await build({
    stdin: { contents: ENTRY, resolveDir: app },
    outfile: 'app.js',
    write: false,
    bundle: true,
    format: 'esm',
    define: { 'process.env.NODE_ENV': '"production"', global: 'globalThis' },
    loader: Object.fromEntries(['.woff2', '.ttf', '.svg', '.png', '.jpg'].map((ending) => [ending, 'dataurl'])),
    logLevel: 'error',
  });
  const text = (ending) => outputFiles.find(({ path }) => path.endsWith(ending)).text;
  return { '/hawtio/app.js': ['text/javascript', text('.js')], '/hawtio/app.css': ['text/css', text('.css')] };
}

const files = { ...(await bundleHawtio()), '/hawtio/user': ['application/json', '"public"'] };
const jmx = await startSampleApp((builder) => builder.allowAnonymous('readwrite'));
const server = createServer((request, response) => {
  if (request.url.startsWith('/hawtio/jolokia')) return jmx.handler(request, response);
  const [type, body] =
    request.headers['sec-fetch-dest'] === 'document' ? ['text/html', PAGE] : (files[request.url] ?? []);
  response.writeHead(body ? 200 : 404, { 'content-type': type ?? 'text/plain' }).end(body);
});
await once(server.listen(0, '127.0.0.1').unref(), 'listening');

const folder = freshFolder('hawtio');
const browser = await startChromium();
const page = await browser.newPage({ viewport: { width: 1300, height: 800 } });
const failures = [];
page.on('pageerror', (error) => failures.push(error.message));
page.on('response', async (response) => {
  if (!response.url().includes('/jolokia')) return;
  for (const { status, error } of [await response.json().catch(() => [])].flat()) {
    // Hawtio asks for the beans of its plugins, which a JVM without them does not have either.
    if (status !== 200 && !(status === 404 && !error.includes('java.lang'))) failures.push(error);
  }
});

async function expectView(view, ...texts) {
  for (const text of texts) await page.getByText(text).first().waitFor();
  await page.waitForTimeout(1000);
  await page.screenshot({ path: join(folder, `${view}.png`) });
  console.log(`It shows: ${view}`);
}
const click = (text) => page.getByText(text, { exact: true }).first().click();

try {
  await page.goto(`http://127.0.0.1:${server.address().port}/hawtio/jmx`);
  await click('vibe.orders');
  await click('waiting');
  await expectView('export', 'currentValue');
  await click('java.lang');
  await click('java.lang:type=Runtime');
  await expectView('bean', 'ManagementSpecVersion');
  await page.getByRole('link', { name: 'Runtime' }).click();
  await expectView('properties', 'node.version');
  await click('Metrics');
  await expectView('metrics', 'Heap Used');
  await click('Threads');
  await expectView('threads', /^main$/);
  await page.getByRole('button', { name: /thread dump/i }).click();
  await expectView('dump', /"main"/);
  assert.deepEqual([...new Set(failures)], []);
} catch (error) {
  await page.screenshot({ path: join(folder, 'failure.png') });
  console.log(failures);
  throw error;
} finally {
  await browser.close();
  console.log(`The pictures are in ${folder}`);
}
