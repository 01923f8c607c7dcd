import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { projectWithEverything } from '../support/installs.js';
import { freePort } from '../support/ports.js';
import { findPs } from '../support/programs.js';
import { startPrometheus } from '../support/prometheus.js';
import { runWith, tool } from '../support/workspace.js';

const COUNT = 'http_server_request_duration_seconds_count';
const eventually = (assertion) => vi.waitFor(assertion, { timeout: 60_000, interval: 100 });

const project = await projectWithEverything();
const run = runWith({
  PM2_HOME: join(project.folder, '.pm2'),
  PM2_DISCRETE_MODE: 'true',
  PM2_DISABLE_VERSION_CHECK: 'true',
  PATH: `${process.env.PATH}:${join(findPs(), '..')}`,
});
const pm2 = (...args) => run(project.folder, tool('pm2'), ...args);

// The daemon starts in a folder from which no package is found.
beforeAll(() => run('/', tool('pm2'), 'ping'));
afterAll(() => pm2('kill'));

/** On a connection of its own, so that the workers take turns. */
const textAt = (port, path = '/') =>
  new Promise((resolve, reject) => {
    const read = (response) => response.toArray().then((chunks) => resolve(chunks.join('')), reject);
    get({ host: '127.0.0.1', port, path, agent: false }, read).on('error', reject);
  });

/** The manual's recipe, as an application of this name. */
async function startApp(name) {
  const [port, metrics] = [await freePort(), await freePort()];
  project.writeRecipe(['ecosystem.config.js', 'shop.js'], { 3000: port, 9464: metrics, 9465: 0 });
  const textOf = (file) => readFileSync(join(project.folder, file), 'utf8');
  project.write(`${name}.cjs`, textOf('shop.js'));
  project.write(`${name}.config.cjs`, textOf('ecosystem.config.js').replace('shop.js', `${name}.cjs`));
  await pm2('start', `${name}.config.cjs`);
  onTestFinished(() => pm2('delete', name));
  const read = async (series) =>
    Number(RegExp(`^${series}\\S* (\\d+)$`, 'm').exec(await textAt(metrics, '/metrics'))?.[1]);
  const expectWhole = () => eventually(async () => expect(await read('cluster_workers_live')).toBe(2));
  await expectWhole();
  return { port, metrics, read, expectWhole };
}

test('two applications of one PM2 are each one service, and stay apart', async () => {
  const apps = [await startApp('shop'), await startApp('blog')];
  for (const [i, { port }] of apps.entries()) for (let n = 0; n < 4 + i; n++) await eventually(() => textAt(port));
  await eventually(async () => expect([await apps[0].read(COUNT), await apps[1].read(COUNT)]).toEqual([4, 5]));
});

test('through reloads under load, a real Prometheus sees no spike in the rate', async () => {
  const { port, metrics, expectWhole } = await startApp('busy');
  const prometheus = await startPrometheus({ busy: metrics }, { interval: '250ms' });
  onTestFinished(prometheus.stop);
  // A total that counted twice, or fell part of the way, would add this much at once.
  await eventually(() => textAt(port));
  for (let i = 0; i < 200; i++) await Promise.all(Array.from({ length: 10 }, () => textAt(port)));
  await eventually(async () => expect((await prometheus.query(COUNT))[0]?.value).toBe(2001));

  const startedAt = Date.now();
  let [sent, isLoading] = [0, true];
  const load = (async () => {
    for (; isLoading; await sleep(20))
      await textAt(port).then(
        () => sent++,
        () => {},
      );
  })();
  for (let i = 0; i < 2; i++) {
    await pm2('reload', 'busy');
    await expectWhole();
    await sleep(3000);
  }
  isLoading = false;
  await load;
  await sleep(2000);

  const seconds = Math.floor((Date.now() - startedAt) / 1000);
  const valueOf = async (query) => (await prometheus.query(query))[0].value;
  expect(await valueOf(`resets(${COUNT}[${seconds + 2}s])`)).toBeGreaterThanOrEqual(2);
  // The load is 50 a second at most, and a hub on a busy machine may get several seconds of it at once.
  expect(await valueOf(`max_over_time(rate(${COUNT}[3s])[${seconds - 3}s:250ms])`)).toBeLessThan(150);
  const increase = await valueOf(`increase(${COUNT}[${seconds}s])`);
  expect([increase > sent / 3, increase < sent * 1.2], `${increase} of ${sent}`).toEqual([true, true]);
});
