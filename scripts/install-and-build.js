// Lets `npm start` and `npm test` work in a fresh clone. It may use nothing but Node itself.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = new URL('..', import.meta.url);
const changedAt = (file) => statSync(new URL(file, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;

const isInstalled = changedAt('node_modules/.package-lock.json') >= changedAt('package-lock.json');
if (!isInstalled) console.log('Installing dependencies and building. This takes about a minute, once.');

// Installing runs the `prepare` script, which builds.
const command = isInstalled ? 'npm run --silent build' : 'npm ci --include=dev';
const { status } = spawnSync(command, { cwd: fileURLToPath(root), stdio: 'inherit', shell: true });
process.exitCode = status ?? 1;
