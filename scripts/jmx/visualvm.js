// Runs VisualVM under Xvfb, checks each of its tabs, and saves pictures of them in .cache/visualvm.
// Build first, then: node scripts/jmx/visualvm.js [seconds to let the charts grow]
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startSampleApp } from './sample-app.js';
import { driveSwing } from './swing.js';
import { freshFolder, requireOnPath } from './tools.js';

const program = requireOnPath('visualvm', "Debian's packages visualvm and default-jdk");
const folder = freshFolder('visualvm');
const user = join(folder, 'user');
// A first start would ask about the licence.
mkdirSync(join(user, 'var'), { recursive: true });
writeFileSync(join(user, 'var/license_accepted'), '');

const jmx = await startSampleApp();
const args = [
  '--userdir',
  user,
  '--cachedir',
  join(folder, 'cache'),
  '--nosplash',
  '--openjmx',
  `127.0.0.1:${jmx.port}`,
];
await driveSwing({ program, args, driver: 'VisualVmDriver', folder });

// VisualVM logs what fails, and carries on. It also asks for a bean that only HotSpot has.
const log = readFileSync(join(user, 'var/log/messages.log'), 'utf8');
const failures = log.match(/^.*(?:NullPointerException|javax\.management\.\w+Exception).*/gm) ?? [];
assert.deepEqual(
  failures.filter((line) => !line.includes('HotSpotDiagnostic')),
  [],
);
