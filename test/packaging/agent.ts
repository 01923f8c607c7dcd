import { expect } from 'vitest';
import { freePort } from '../support/ports.js';
import { blocksIn } from '../support/user-project.js';
import { runWith } from '../support/workspace.js';

/** What follows `npm install` in the agent's page, under the comment that starts with these words. */
export function installFrom(source) {
  const pattern = RegExp(`^# From ${source}[^#]*?npm install (.*)`, 'm');
  const [, command] = pattern.exec(blocksIn('agent.md', 'sh').join(''));
  return command.split(' ');
}

/** The console and Prometheus serve, and a request is counted. Only their ports are not the defaults. */
export async function expectAgentDefaults(project, { runner = [process.execPath], variables = {} } = {}) {
  const [page, metrics] = [await freePort(), await freePort()];
  project.write(
    'service.mjs',
    `import { createServer } from 'node:http';
    const textAt = async (port, path = '') => (await fetch('http://127.0.0.1:' + port + '/' + path)).text();
    const server = createServer((_, response) => response.end()).listen(0, '127.0.0.1', async () => {
      await textAt(server.address().port);
      console.log(await textAt(${metrics}, 'metrics'), (await textAt(${page})).includes('<script'));
      server.close().closeAllConnections();
    });`,
  );
  const run = runWith({ ...variables, VIBE_CONSOLE_PORT: `${page}`, VIBE_PROMETHEUS_PORT: `${metrics}` });
  const { stdout, stderr } = await run(project.folder, ...runner, '--import', '@vibe/agent', 'service.mjs');
  expect(stderr.match(/^Vibe: .*/gm)).toEqual([expect.stringMatching(/^Vibe: console on .* Prometheus on /)]);
  expect(stdout).toMatch(/^http_server_request_duration_seconds_count{.*} 1$[^]* true\n$/m);
}
