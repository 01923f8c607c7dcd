import { join } from 'node:path';
import { get } from 'node:http';
import { expect, test, vi } from 'vitest';
import { projectWithEverything } from '../support/installs.js';
import { freePort } from '../support/ports.js';
import { findPs } from '../support/programs.js';
import { acceptsConnections } from '../support/server-process.js';
import { runWith, tool } from '../support/workspace.js';

const eventually = (assertion) => vi.waitFor(assertion, { timeout: 60_000, interval: 100 });

/** On a connection of its own, so that a cluster's workers take turns. */
const textAt = (port, path = '/') =>
  new Promise((resolve, reject) => {
    const read = (response) => response.toArray().then((chunks) => resolve(chunks.join('')), reject);
    get({ host: '127.0.0.1', port, path, agent: false }, read).on('error', reject);
  });

async function twoFreePorts() {
  const first = await freePort();
  return (await acceptsConnections(first + 1)) ? twoFreePorts() : first;
}

test("the PM2 recipes give each worker's count, also after a reload, and find the agent", async () => {
  using project = await projectWithEverything();
  const [port, metrics, jolokia] = [await freePort(), await twoFreePorts(), await freePort()];
  project.writeRecipe(['ecosystem.config.js', 'shop.js', 'agent.config.js'], {
    3000: port,
    9464: metrics,
    8778: jolokia,
  });
  const run = runWith({
    PM2_HOME: join(project.folder, '.pm2'),
    PM2_DISCRETE_MODE: 'true',
    PM2_DISABLE_VERSION_CHECK: 'true',
    PATH: `${process.env.PATH}:${join(findPs(), '..')}`,
  });
  const pm2 = (...args) => run(project.folder, tool('pm2'), ...args);
  const countAt = async (at) => Number(/^requests_total (\d+)/m.exec(await textAt(at, '/metrics'))[1]);
  const total = async () => (await countAt(metrics)) + (await countAt(metrics + 1));

  // The daemon starts in a folder from which no package is found.
  await run('/', tool('pm2'), 'ping');
  try {
    for (const command of ['start', 'reload']) {
      await pm2(command, 'ecosystem.config.js');
      await eventually(async () => expect(await total()).toBe(0));
      for (let i = 0; i < 6; i++) await eventually(() => textAt(port));
      expect(await total()).toBe(6);
    }
    await pm2('delete', 'all');
    await pm2('start', 'agent.config.js');
    expect(JSON.parse(await eventually(() => textAt(jolokia, '/jolokia/version'))).status).toBe(200);
  } finally {
    await pm2('kill');
  }
});

test('the Piscina recipe loses no timing when the pool closes', async () => {
  using project = await projectWithEverything();
  project.writeRecipe(['worker.mjs', 'pool.mjs']);
  project.write(
    'main.mjs',
    `import { hashAll, pool, vibe } from './pool.mjs';
    await Promise.all([hashAll(['a', 'b']), hashAll(['c']), hashAll(['d', 'e'])]);
    await pool.close();
    await vibe.destroy();`,
  );
  const intervals = [...(await project.node('main.mjs')).matchAll(/pool\/hashing .*samples=(\d+)/g)];
  expect(intervals.reduce((sum, [, samples]) => sum + Number(samples), 0)).toBe(5);
});
