// The one list of packages, from which the build, the API reports, the tests and publishing all start.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');

function describe(name) {
  const folder = join(root, 'packages', name);
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const entries = Object.keys(manifest.exports)
    .filter((subpath) => !['./dist/*.js', './package.json'].includes(subpath))
    .map((subpath) => ({ specifier: manifest.name + subpath.slice(1), file: subpath.slice(2) || 'index' }));
  return { name, folder, manifest, entries };
}

/** Each has `entries`, such as `{ specifier: '@vibe/api/backend', file: 'backend' }` for `src/backend.ts`. */
export const packages = readdirSync(join(root, 'packages'))
  .filter((name) => existsSync(join(root, 'packages', name, 'package.json')))
  .map(describe);
