import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Vibe } from '@vibe/api';
import { JmxBackend } from '@vibe/backend-jmx';
import { ClusterBackend } from '@vibe/cluster';
import { WebConsole } from '@vibe/console';
import { expect, onTestFinished, test } from 'vitest';
import { startNode } from '../../../../test/support/child.ts';
import { eventually, textOf, useChromium } from './fixtures.ts';

const open = useChromium();

function newGroup() {
  const directory = mkdtempSync(join(tmpdir(), 'vibe-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return { name: 'shop', directory };
}

async function joinWithConsole({ name, directory }) {
  const jmx = JmxBackend.builder().withPort(false).allowAnonymous('readonly').build();
  const page = WebConsole.builder().withJmx(jmx).withPort(0).withInterval('250ms').build();
  const shared = ClusterBackend.builder()
    .withName(name)
    .withDirectory(directory)
    .withBackend(jmx)
    .withBackend(page)
    .build();
  const vibe = Vibe.builder().withBackend(shared).build();
  onTestFinished(() => vibe.destroy());
  await vibe.ready();
  return { vibe, jmx, page };
}

/** Serves `requests` that each take `milliseconds`, by its own word. */
function startWorker({ name, directory }, requests, milliseconds) {
  const source = `
    import { Family, NodeProbes, Timer, Vibe } from '@vibe/api';
    import { ClusterBackend } from '@vibe/cluster';
    const shared = ClusterBackend.builder().withName('${name}').withDirectory(process.env.DIRECTORY).build();
    const vibe = Vibe.builder().withBackend(shared).withTags({ service: 'shop' }).keepAlive().build();
    NodeProbes.exportTo(vibe);
    vibe.export(() => ${requests}).at('queue', 'length').done();
    const served = Family.of(['http.route'], () => Timer.builder().build());
    vibe.export(served).at('http', 'server/request/duration').done();
    for (let i = 0; i < ${requests}; i++) served.with({ 'http.route': '/orders' }).record(${milliseconds});`;
  const { child } = startNode(['--input-type=module', '--eval', source], {
    env: { DIRECTORY: directory },
    timeout: 120_000,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

test(
  "the hub's console counts the workers, merges their requests and charts a gauge for each",
  { timeout: 120_000 },
  async () => {
    const group = newGroup();
    const page = await open((await joinWithConsole(group)).page.url);
    await textOf(page.locator('.workers')).toBe('1 worker');
    startWorker(group, 95, 200);
    await textOf(page.locator('.workers')).toBe('2 workers');
    const slow = startWorker(group, 5, 2000);
    await textOf(page.locator('.workers')).toBe('3 workers');
    await textOf(page.locator('.traffic .row')).toMatch(/orders\s+\S+\s+0%\s+20\d ms\s+20\d ms\s+2 s\s+100$/);
    await textOf(page.locator('.process')).toMatch(/service=shop.*hub pid/s);

    const queue = page.getByRole('article', { name: 'queue/length' });
    const colorsOf = (panel) =>
      eventually(() => panel.locator('.legend .swatch').evaluateAll((all) => all.map(({ style }) => style.background)));
    await textOf(queue.locator('.legend')).toMatch(/^#1 95\s+#2 5$/);
    const colors = ['rgb(240, 160, 32)', 'rgb(44, 182, 125)'];
    await colorsOf(queue).toEqual(colors);
    await queue.getByTitle('Chart worker 2 alone').click();
    await colorsOf(queue).toEqual(['', colors[1]]);
    const memory = page.getByRole('article', { name: 'node/memory/rss' });
    await memory.scrollIntoViewIfNeeded();
    await textOf(memory.locator('.legend')).toMatch(/^#1 [\d.]+ MiB\s+#2 [\d.]+ MiB$/);
    await colorsOf(memory).toEqual(colors);

    slow.kill('SIGSTOP');
    await textOf(page.locator('.workers')).toBe('2 workers · 1 silent');
    await textOf(memory.locator('.legend')).toMatch(/#2 –$/);
  },
);

test('mounted handlers answer 503 outside the hub, until their member takes over', async () => {
  const group = newGroup();
  const hub = await joinWithConsole(group);
  const { jmx, page } = await joinWithConsole(group);
  const server = createServer((request, response) => (request.url === '/' ? page : jmx).handler(request, response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const ask = () =>
    Promise.all(['/', '/jolokia/version'].map((path) => fetch(`http://127.0.0.1:${server.address().port}${path}`)));

  expect(await Promise.all((await ask()).map(async (answer) => `${answer.status} ${await answer.text()}`))).toEqual([
    expect.stringMatching(/^503 The web console runs only in the hub of the group shop, .* withPort\(\)/),
    expect.stringMatching(/^503 Jolokia runs only in the hub of the group shop, .* withHttpPort\(\)/),
  ]);
  await hub.vibe.destroy();
  await eventually(async () => (await ask()).map(({ status }) => status)).toEqual([200, 200]);
});
