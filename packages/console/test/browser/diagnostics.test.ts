import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Events } from '@vibe/api';
import { MBeanExporter } from '@vibe/backend-jmx';
import { ProfilesBean } from '@vibe/diagnostics';
import { expect, onTestFinished, test } from 'vitest';
import { startNode } from '../../../../test/support/child.ts';
import { basic } from '../fixtures.ts';
import { eventually, MARKUP, startFastConsole, textOf, useChromium } from './fixtures.ts';

const open = useChromium();
const VIEW = '#view=diagnostics';

/** A process of its own, in which a function with markup for a name calls a dependency that is slow. */
async function startBusyProcess() {
  const directory = mkdtempSync(join(tmpdir(), 'vibe-console-'));
  const source = `
    import vm from 'node:vm';
    import { Vibe } from '@vibe/api';
    import { JmxBackend, MBeanExporter } from '@vibe/backend-jmx';
    import { WebConsole } from '@vibe/console';
    import { ProfilesBean, Watchdog } from '@vibe/diagnostics';
    const jmx = JmxBackend.builder().withPort(false).build();
    const page = WebConsole.builder().withJmx(jmx).withPort(0).withInterval('250ms').build();
    const vibe = Vibe.builder().withBackend(jmx).withBackend(page).build();
    new MBeanExporter(jmx.server).register(new ProfilesBean({ directory: ${JSON.stringify(directory)} }));
    vibe.export(Watchdog.builder().withThreshold(100).withCaptureInterval(0).build()).at('blocks').done();
    const render = vm.runInThisContext(
      '(function render(time) { for (const end = Date.now() + time; Date.now() < end; ) globalThis.last = new Array(50_000).fill(0); })',
      { filename: '/app/node_modules/views/index.js' });
    const [showCart, showHelp] = vm.runInThisContext(
      '(render) => Object.values({ ${JSON.stringify(MARKUP)}() { render(250); }, showHelp() { render(80); } })',
      { filename: '/app/src/cart.js' })(render);
    (function work() { showCart(); showHelp(); setTimeout(work, 400); })();
    await vibe.ready();
    console.log(page.url);`;
  // The optimizer would merge these small functions into one frame.
  const { child, output } = startNode(
    ['--no-turbo-inlining', '--no-maglev', '--no-use-osr', '--input-type=module', '--eval', source],
    {
      timeout: 170_000,
    },
  );
  onTestFinished(() => (child.kill('SIGKILL'), rmSync(directory, { recursive: true })));
  await eventually(() => output.stdout + output.stderr).toMatch(/^http.*\n$/);
  return { pid: child.pid, directory, page: await open(output.stdout.trim() + VIEW) };
}

async function profile(page, kind) {
  await page.getByLabel('What to sample').selectOption({ label: kind });
  await page.getByLabel('For how long').selectOption('2');
  await page.getByRole('button', { name: 'Profile', exact: true }).click();
}

test('a profile becomes a flame graph, with zoom, search, a table and a download', { timeout: 180_000 }, async () => {
  const { pid, directory, page } = await startBusyProcess();
  await textOf(page.getByRole('region', { name: 'Profile' })).toContain(`Profile of process ${pid}`);
  const progress = page.getByRole('progressbar').waitFor();
  await profile(page, 'CPU time');
  await progress;

  // It goes on while another view is open.
  await page.getByRole('link', { name: 'MBeans' }).click();
  await page.getByRole('link', { name: 'Diagnostics' }).click();
  const graph = page.getByRole('group', { name: 'Flame graph' });
  const bar = (name) => graph.getByRole('button', { name, exact: true }).first();
  const widthOf = async (name) => Math.round((await bar(name).boundingBox()).width);
  const colourOf = (name) => bar(name).evaluate((element) => getComputedStyle(element).backgroundColor);
  expect(await widthOf(MARKUP)).toBeLessThan(await widthOf('All'));
  expect(await colourOf(MARKUP)).toBe(await colourOf('showHelp'));
  expect(new Set(await Promise.all([MARKUP, 'render', 'listOnTimeout'].map(colourOf))).size).toBe(3);

  await bar(MARKUP).click();
  await eventually(() => widthOf(MARKUP)).toBe(await widthOf('All'));
  expect(await bar('showHelp').count()).toBe(0);
  await page.mouse.move(0, 0);
  await page.keyboard.press('ArrowDown');
  await textOf(page.locator('.flame-detail')).toMatch(/^render\s[^]*\/app\/node_modules\/views\/index\.js:1$/);
  await page.getByRole('button', { name: 'Reset zoom' }).click();

  const rows = page.getByRole('table', { name: 'Hottest functions' }).locator('tbody tr');
  await textOf(rows.filter({ hasText: 'views/index.js:1' })).toMatch(/^render/);
  await page.getByRole('searchbox').fill('SHOWHELP');
  await eventually(async () => new Set(await graph.locator('.found').allTextContents())).toEqual(new Set(['showHelp']));
  await textOf(page.locator('.flame-key')).toMatch(/[1-9][\d.]*% found/);
  expect(await rows.count()).toBe(1);

  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Download' }).click(),
  ]);
  expect(readdirSync(directory)).toEqual([download.suggestedFilename()]);
  expect(readFileSync(await download.path(), 'utf8')).toBe(
    readFileSync(join(directory, download.suggestedFilename()), 'utf8'),
  );

  await profile(page, 'Allocations');
  await textOf(page.locator('.summary')).toMatch(/[MG]iB allocated in 2 s/);
  await bar('render').waitFor();
  expect(await page.locator('#injected').count()).toBe(0);
});

test("a watchdog's blocks are listed with their stacks, as text", async () => {
  const { page } = await startBusyProcess();
  const blocks = page.getByRole('complementary', { name: 'Blocks' });
  await textOf(blocks).toContain('over 100 ms');
  // Newer blocks would move it from under the pointer.
  const block = blocks
    .locator('details')
    .filter({ has: page.locator('summary', { hasText: MARKUP }) })
    .first();
  await block.waitFor();
  await page.getByRole('button', { name: 'Pause' }).click();
  await eventually(async () => (await block.locator('summary').click(), block.getByRole('list').innerText())).toContain(
    `render views/index.js:1\n${MARKUP} src/cart.js:1\n`,
  );
  expect(await page.locator('#injected').count()).toBe(0);
});

test('blocks without a stack do not push out those with one, and other events are no blocks', async () => {
  const { vibe, url } = await startFastConsole();
  const events = vibe.export(Events.builder().build()).at('blocks').done().get();
  const frame = { functionName: 'f'.repeat(5000), url: 'file:///a.js', line: 1, column: 1 };
  events.register({ duration: 1, exact: true, frames: Array(500).fill(frame) });
  for (let i = 0; i < 100; i++) events.register({ duration: 2, exact: false, frames: [] });
  for (const other of [null, 'text', { duration: 3, exact: true }, { duration: 3, exact: true, frames: [null] }])
    events.register(other);
  const { blocks } = await (await fetch(`${url}?api=diagnostics`)).json();
  expect(blocks.map(({ duration }) => duration)).toEqual([...Array(20).fill(2), 1]);
  expect([blocks[20].frames.length, blocks[20].frames[0].functionName.length]).toEqual([50, 1000]);
});

test.each([
  ['with no users', (jmx) => jmx.allowAnonymous('readonly'), {}, /VIBE_JMX_USER and VIBE_JMX_PASSWORD.*addUser/],
  ['before a login', (jmx) => jmx.allowAnonymous('readonly').addUser('ops', 'x', 'readwrite'), {}, /Log in as a user/],
  ['as a user', (jmx) => jmx.addUser('viewer', 'x', 'readonly'), basic('viewer', 'x'), /viewer, who is readonly/],
])('readonly %s is told what would unlock a profile', async (_, configure, extraHTTPHeaders, advice) => {
  const { jmx, url } = await startFastConsole({ jmx: configure });
  new MBeanExporter(jmx.server).register(new ProfilesBean());
  const page = await open(url + VIEW, { extraHTTPHeaders });
  await textOf(page.getByRole('main')).toMatch(advice);
  expect(await page.getByRole('button', { name: 'Profile', exact: true }).count()).toBe(0);
});

test('it says what is missing, why a profile failed, and that a hub is profiled alone', async () => {
  const { jmx, url, webConsole } = await startFastConsole();
  const page = await open(url + VIEW, { viewport: { width: 360, height: 700 } });
  const main = page.getByRole('main');
  await textOf(main).toMatch(/This process offers no profiles[^]*No watchdog is running/);
  expect(await main.innerText()).not.toContain('hub');

  webConsole.joinGroup('shop');
  await webConsole.start();
  await textOf(main).toMatch(RegExp(`Profile of process ${process.pid}\\s+It is the hub of the group shop`));

  new MBeanExporter(jmx.server).register(new ProfilesBean({ directory: join(import.meta.filename, 'profiles') }));
  await profile(page, 'CPU time');
  await textOf(main.getByRole('alert')).toContain('Cannot write to ');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});
