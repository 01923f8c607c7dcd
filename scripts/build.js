// Builds the packages in the folders that are given, or else all of them and the demo.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { bundle } from './bundle.js';
import { packages, root } from './packages.js';

const asked = process.argv.slice(2).map((folder) => resolve(folder));
const chosen = packages.filter(({ folder }) => asked.length === 0 || asked.includes(folder));
const projects = asked.length > 0 ? asked : [...packages.map(({ folder }) => folder), join(root, 'examples/shop')];

// TypeScript checks the source and writes the declarations. The JavaScript of the packages comes from the bundler.
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const { status } = spawnSync(process.execPath, [tsc, '--build', ...projects], { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);

for (const each of chosen) {
  const ownStep = join(each.folder, 'scripts/bundle.js');
  if (existsSync(ownStep)) await import(pathToFileURL(ownStep));
  await bundle(each);
}
