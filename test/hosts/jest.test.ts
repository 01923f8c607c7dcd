import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packages } from '../../scripts/packages.js';
import { programFor, runWithMail, USES } from '../packaging/programs.js';
import { hostTool, projectWithEverything } from '../support/installs.js';

const specifiers = packages.flatMap(({ entries }) => entries.map(({ specifier }) => specifier));

// jsdom has no fetch, so the programs' checks borrow that of Node's own realm.
const asTest = (main) => `const fetch = require('node:vm').runInThisContext('fetch');\ntest('works', ${main});`;

test.each([29, 30])('Jest %i uses every package, under jsdom and with fake timers too', async (version) => {
  using project = await projectWithEverything();
  for (const name of Object.keys(USES)) project.write(`${name}.test.js`, programFor(name, 'cjs', asTest));
  project.write(
    'backend-mail.test.js',
    `if (setTimeout.clock) jest.useFakeTimers({ advanceTimers: true });\n${programFor('backend-mail', 'cjs', asTest)}`,
  );
  project.write('realms.test.js', readFileSync(join(import.meta.dirname, 'in-jest/realms.cjs')));
  project.writeRecipe(['orders.test.js']);
  project.write(
    'entries.test.js',
    `// The JMX agent prints its address once the test is over.
    console.error = () => {};
    test.each(${JSON.stringify(specifiers)})('%s loads', (name) => void require(name));`,
  );
  const projects = ['node', await hostTool(`jsdom-${version}`)].flatMap((testEnvironment, i) =>
    [false, true].map((enableGlobally) => ({
      displayName: `${i ? 'jsdom' : 'node'}, ${enableGlobally ? 'fake' : 'real'} timers`,
      // By name, Jest 29 would find the environment of Jest 30, which is installed beside it.
      ...(i && { testEnvironment }),
      fakeTimers: { enableGlobally },
      cacheDirectory: join(project.folder, '.cache'),
    })),
  );
  project.write('jest.config.json', JSON.stringify({ projects, testTimeout: 20_000 }));

  const jest = [
    process.execPath,
    await hostTool(`jest-${version}/bin/jest.js`),
    '--detectOpenHandles',
    '--forceExit',
    '--json',
  ];
  const { stderr } = await runWithMail(project.folder, [...jest, '--outputFile=result.json'], {
    VIBE_JMX_PORT: 'false',
    VIBE_JMX_HTTP_PORT: '0',
  });
  expect(stderr, 'the agent stands down').not.toMatch(/Vibe: .*(console|Prometheus)/);
  expect(JSON.parse(readFileSync(join(project.folder, 'result.json'), 'utf8')), stderr).toMatchObject({
    success: true,
    numPassedTestSuites: projects.length * (Object.keys(USES).length + 3),
    openHandles: [],
  });
});
