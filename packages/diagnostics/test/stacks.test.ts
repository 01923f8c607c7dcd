import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { eventually, newFolder, printedBy, resultOf, start, writeProgram } from './support.ts';

const isExact = '({ data }) => data.exact';
const names = ({ data }) => data.frames.map(({ functionName }) => functionName);

describe('the culprit', () => {
  test('a busy loop is named with its file and line, to the backends', async () => {
    const path = writeProgram(`
      import { Vibe } from '@vibe/api';
      import { LoggingBackend } from '@vibe/backend-logging';
      function priceOrders() {
        for (const end = Date.now() + 600; Date.now() < end; );
      }
      const lines = [];
      const logger = { debug() {}, info() {}, error() {}, warn: (line) => lines.push(line) };
      const vibe = Vibe.builder().withBackend(LoggingBackend.builder().logEvents().withLogger(logger).build()).build();
      const blocks = vibe.export(eager().build()).at('node', 'blocks').done().get();
      const event = await blockUntil(blocks, () => priceOrders(), ({ data }) => data.exact && data.duration > 590);
      print({ event, lines });`);
    const { event, lines } = await printedBy(path);
    const { frames, cpuTime } = event.data;
    const url = pathToFileURL(path).href;
    expect(frames[0]).toEqual({ functionName: 'priceOrders', url, line: 5, column: expect.any(Number) });
    expect(names(event)[2]).toBe('blockUntil');
    expect([event.severity, cpuTime > 0]).toEqual(['WARN', true]);
    expect(event.message.replace(/[\d.]+ m?s/, 'T')).toBe(
      `The event loop was blocked for T in priceOrders (${path}:5:${frames[0].column})`,
    );
    expect(lines.join()).toContain(event.message);
  });

  test('a regular expression that never ends is logged, once, by the thread', async () => {
    const path = writeProgram(`
      function checkEmail(text) { return /^(a+)+$/.test(text); }
      Watchdog.builder().withThreshold(100).logAfter(300).build().addListener(() => {});
      checkEmail('a'.repeat(100) + '!');`);
    const { child, output } = start(path);
    await eventually(() => expect(output.stderr).toContain(`    at checkEmail (${path}:2:`));
    expect(output.stderr.match(/^Vibe.*/gm)).toEqual([
      expect.stringContaining(`Vibe: The event loop of process ${child.pid} has been blocked for `),
    ]);
  });

  test('a native call that never returns is logged without a stack', async () => {
    const { output } = start(
      writeProgram(`
        import { pbkdf2Sync } from 'node:crypto';
        eager().logAfter(100).build().addListener(() => {});
        pbkdf2Sync('a', 'b', 2 ** 31 - 1, 64, 'sha512');`),
    );
    await eventually(() => expect(output.stderr).toMatch(/blocked for .*, in native code that gives no stack/));
  });

  test.each([
    ['pbkdf2Sync', `crypto.pbkdf2Sync('a', 'b', (rounds *= 2), 64, 'sha512')`],
    ['readFileSync', `slowPipe(), fs.readFileSync(pipe)`],
  ])('%s is found below its caller, but late and so not exact', async (name, call) => {
    const event = await resultOf(`
      import { execFileSync, spawn } from 'node:child_process';
      import crypto from 'node:crypto';
      import fs from 'node:fs';
      let rounds = 200_000;
      const pipe = import.meta.filename + '.pipe';
      execFileSync('mkfifo', [pipe]);
      const slowPipe = () => spawn('sh', ['-c', 'sleep 0.6; echo > "$0"', pipe], { stdio: 'ignore' });
      function logIn() { ${call}; }
      print(await blockUntil(eager().build(), logIn, ({ data }) => data.duration > 400 && data.frames.length > 0));`);
    expect(event.data.exact).toBe(false);
    expect(event.message).toMatch(/, perhaps in logIn \(.*app\.mjs:9:\d+\)\. The stack is not exact: /);
    expect(names(event).slice(0, names(event).indexOf('logIn'))).toContain(name);
  });

  test("the message names the application's frame, and not a dependency's", async () => {
    const path = writeProgram(`
      import vm from 'node:vm';
      const library = vm.runInThisContext('(function render() { for (const end = Date.now() + 500; Date.now() < end; ); })',
        { filename: '/app/node_modules/views/index.js' });
      function showCart() { library(); }
      print(await blockUntil(eager().withSeverity('ERROR').build(), showCart, ${isExact}));`);
    const event = await printedBy(path);
    expect([event.severity, ...names(event).slice(0, 2)]).toEqual(['ERROR', 'render', 'showCart']);
    expect(event.message).toContain(` in showCart (${path}:5:`);
  });

  test.each([
    ['an ES module', { format: 'esm' }, 'mjs'],
    ['minified CommonJS', { format: 'cjs', minify: true, keepNames: true }, 'cjs'],
  ])('TypeScript that esbuild has bundled as %s is named through its source map', async (_, options, extension) => {
    const path = writeProgram(
      `
      interface Order { total: number }
      function sum(orders: Order[]): void {
        for (const end = Date.now() + 500; Date.now() < end; ) orders.length = 0;
      }
      void blockUntil(eager().build(), () => sum([]), ${isExact}).then(print);`,
      'app.ts',
    );
    const outfile = join(newFolder(), `bundle.${extension}`);
    await build({
      entryPoints: [path],
      outfile,
      bundle: true,
      platform: 'node',
      sourcemap: true,
      tsconfigRaw: {},
      ...options,
    });
    expect(readFileSync(outfile, 'utf8')).not.toMatch(/(from |require\()"@vibe/);
    const event = await printedBy(outfile, ['--enable-source-maps']);
    expect(event.data.frames[0]).toMatchObject({ url: pathToFileURL(path).href, line: 4 });
    expect(event.message).toContain(`(${path}:4:`);
  });

  test('it works by require', async () => {
    const path = join(newFolder(), 'app.cjs');
    writeFileSync(
      path,
      `const blocks = require('@vibe/diagnostics').Watchdog.builder().withThreshold(100).withCaptureInterval(0).build();
      const timer = setInterval(function work() { for (const end = Date.now() + 500; Date.now() < end; ); }, 150);
      blocks.addListener(({ data }) => data.exact && (console.log(JSON.stringify(data.frames[0])), process.exit()));`,
    );
    expect(await printedBy(path, ['--no-experimental-require-module'])).toMatchObject({
      functionName: 'work',
      line: 2,
    });
  });
});

describe('the innocent', () => {
  test('code that was caught between garbage collections is not exact', async () => {
    const event = await resultOf(
      `globalThis.kept = Array.from({ length: 100_000 }, (_, i) => ({ i }));
      function innocent() { for (const end = Date.now() + 600; Date.now() < end; ) gc(); }
      print(await blockUntil(eager().build(), innocent, ({ data }) => data.duration > 590 && data.frames.length > 0));`,
      ['--expose-gc'],
    );
    expect(event.data.exact).toBe(false);
    expect(event.data.gcTime).toBeGreaterThan(event.data.duration / 2);
    expect(event.message).toContain('The stack is not exact: garbage collection took ');
  });

  test.each([
    ['idle', 'setInterval(() => {}, 1000);'],
    ['at work', '(function work() { spin(20); setImmediate(work); })();'],
  ])('a process that is stopped while %s blames nobody', async (_, work) => {
    const { child, output } = start(
      writeProgram(`
        eager(400).build().addListener(({ data, message }) => data.duration > 2500 && print({ data, message }));
        ${work}
        setTimeout(() => console.error('ready'), 500);`),
    );
    await eventually(() => expect(output.stderr).toBe('ready\n'));
    child.kill('SIGSTOP');
    await new Promise((resolve) => setTimeout(resolve, 3000));
    child.kill('SIGCONT');
    const event = await eventually(() => JSON.parse(output.stdout));
    expect(event.data.exact).toBe(false);
    expect(event.message).toContain('the process was waiting, stopped or starved of CPU');
  });

  test('the function after a long JSON.parse is not exact', async () => {
    const event = await resultOf(`
      let text = JSON.stringify(Array(100_000).fill(1.2345678901234567e-200));
      function innocent() { spin(60); }
      function load() { text = '[' + text + ',' + text + ']'; JSON.parse(text); innocent(); }
      print(await blockUntil(eager().build(), load, ({ data }) => data.duration > 600));`);
    expect(event.data.exact).toBe(false);
    expect(event.message).toMatch(/The stack is not exact|There is no stack/);
  });

  test('a busy process that yields raises nothing', async () => {
    const { total, turns } = await resultOf(`
      const blocks = eager('2s').build();
      blocks.addListener(() => {});
      let turns = 0;
      for (const end = Date.now() + 3500; Date.now() < end; turns++) { spin(10); await new Promise(setImmediate); }
      print({ total: blocks.getTotalEventsProbe().read(), turns });`);
    expect([total, turns > 1]).toEqual([0, true]);
  });
});

test('by default a second block within a minute is an event without frames', async () => {
  const second = await resultOf(`
    const blocks = Watchdog.builder().withThreshold(100).build();
    blocks.addListener(() => {});
    await blockUntil(blocks, () => spin(500), ({ data }) => data.frames.length > 0 || data.duration > 490);
    print(await blockUntil(blocks, () => spin(500), ({ message }) => message.includes('recently')));`);
  expect(second.data).toMatchObject({ frames: [], exact: false });
  expect(second.message).toMatch(
    /^The event loop was blocked for .*\. There is no stack: .*the last one was taken too recently$/,
  );
});
