import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { repository, runScript, startNode } from '../../../test/support/child.ts';

// It never calls destroy(), so it ends only if neither the port nor the open connection holds the process.
const PROGRAM = `
  import { Vibe } from '@vibe/api';
  import { JmxBackend } from '@vibe/backend-jmx';
  import { WebConsole } from '@vibe/console';
  const jmx = JmxBackend.builder().withPort(false).build();
  const page = WebConsole.builder().withJmx(jmx).withPort(0).build();
  const vibe = Vibe.builder().withBackend(jmx).withBackend(page).build();
  vibe.export(() => 1).at('up').done();
  vibe.ready().then(() => fetch(page.url)).then((response) => response.text()).then((text) => console.log(text.slice(0, 15)));
`;
const SERVED = { code: 0, stdout: '<!doctype html>\n', stderr: '' };

test('the console does not keep a process alive', async () => {
  expect(await runScript(PROGRAM)).toMatchObject(SERVED);
});

test.each([
  ['esm', 'program.mjs'],
  ['cjs', 'program.cjs'],
] as const)('a program bundled to %s carries the page', async (format, name) => {
  const folder = await mkdtemp(join(tmpdir(), 'vibe-console-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const stdin = { contents: PROGRAM, resolveDir: repository };
  await build({
    stdin,
    outfile: join(folder, name),
    format,
    bundle: true,
    minify: true,
    platform: 'node',
    tsconfigRaw: {},
  });
  expect(await startNode([name], { cwd: folder }).exited).toMatchObject(SERVED);
});
