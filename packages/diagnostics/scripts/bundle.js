// Turns the watchdog's thread into text inside a module. A user's bundler would lose a file, and rewrite a function.
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { build } from 'esbuild';

const folder = join(import.meta.dirname, '..');

const { outputFiles } = await build({
  absWorkingDir: folder,
  entryPoints: ['src/watchdog/thread.ts'],
  bundle: true,
  platform: 'node',
  target: 'es2022',
  write: false,
  logLevel: 'warning',
});

await mkdir(join(folder, 'dist'), { recursive: true });
await writeFile(
  join(folder, 'dist/thread-source.js'),
  `export const source = ${JSON.stringify(outputFiles[0].text)};\n`,
);
