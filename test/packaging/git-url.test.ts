import { cpSync, existsSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { repository } from '../support/child.js';
import { freePort } from '../support/ports.js';
import { findGit } from '../support/programs.js';
import { UserProject } from '../support/user-project.js';
import { run } from '../support/workspace.js';
import { expectAgentDefaults } from './agent.js';
import { expectToUse, USES } from './programs.js';

const project = new UserProject();

// From a copy of the working tree, so that changes are tested before they are committed.
beforeAll(async () => {
  process.env.PATH += delimiter + dirname(findGit());
  using copy = new UserProject();
  const files = (await run(repository, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split(
    '\0',
  );
  for (const file of files.filter((name) => name && existsSync(join(repository, name)))) {
    cpSync(join(repository, file), join(copy.folder, file));
  }
  const git = (...args) =>
    run(copy.folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.org', ...args);
  await git('init');
  await git('add', '.');
  await git('commit', '--no-gpg-sign', '--message', 'The working tree');
  await project.install(`git+${pathToFileURL(copy.folder)}`);
}, 900_000);

afterAll(() => project[Symbol.dispose]());

test.each(Object.keys(USES))('%s runs by import and by require', (name) => expectToUse(project, name));

test('the agent serves a program that knows nothing of Vibe', async () => {
  const port = await freePort();
  project.write('.env', `VIBE_JMX_PORT=0\nVIBE_JMX_HTTP_PORT=${port}\n`);
  project.write(
    'app.mjs',
    `const read = () => fetch('http://127.0.0.1:${port}/jolokia/read/java.lang:type=Runtime/Uptime');
    const response = await read().catch(() => new Promise((resolve) => setTimeout(resolve, 2000)).then(read));
    console.log((await response.json()).status);`,
  );
  expect(await project.node('--env-file=.env', '--import', '@vibe/backend-jmx/agent', 'app.mjs')).toMatch(/^200$/m);
});

test('the install is enough for @vibe/agent', () => expectAgentDefaults(project));
