import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { repository, runScript } from '../support/child.js';

const page = readFileSync(join(repository, 'docs/recipes.md'), 'utf8');

/** Runs the recipe under this heading, then `serve`, which sets `port`. Gives the series that four requests made. */
async function seriesAfterRequests(heading, serve) {
  const recipe = /```ts\n(.*?)```/s.exec(page.slice(page.indexOf(heading)))[1];
  const { stdout } = await runScript(`
    import { Vibe } from '@vibe/api';
    const vibe = Vibe.builder().build();
    const hangUp = new AbortController();
    let port;
    ${transformSync(recipe, { loader: 'ts' }).code}
    ${serve}
    for (const path of ['/orders/1', '/orders/2/fail', '/nowhere', '/orders/3/slow']) {
      await fetch('http://127.0.0.1:' + port + path, { signal: hangUp.signal }).catch(() => {});
    }
    while (requests.size < 4) await new Promise((resolve) => setTimeout(resolve, 10));
    console.log(JSON.stringify([...requests].map(([{ route, status }]) => route + ' ' + status)));
    process.exit();`);
  return JSON.parse(stdout);
}

const EXPECTED = ['/orders/:id 200', '/orders/:id/fail 500', 'unmatched 404', '/orders/:id/slow aborted'];

test('the Express recipe times by route, also in a router, on a failure and on a hang-up', async () => {
  const serve = `
    const router = express.Router();
    router.get('/:id', (_, response) => response.end());
    router.get('/:id/fail', () => Promise.reject(new Error('failed')));
    router.get('/:id/slow', () => hangUp.abort());
    mount('/orders', router);
    await new Promise((resolve) => app.listen(0, '127.0.0.1', function () { resolve((port = this.address().port)); }));`;
  expect(await seriesAfterRequests('in Express', serve)).toEqual(EXPECTED);
});

test('the Fastify recipe times by route, also on a failure and on a hang-up', async () => {
  const serve = `
    app.get('/orders/:id', async () => '');
    app.get('/orders/:id/fail', () => Promise.reject(new Error('failed')));
    app.get('/orders/:id/slow', () => new Promise(() => hangUp.abort()));
    port = new URL(await app.listen({ port: 0, host: '127.0.0.1' })).port;`;
  expect(await seriesAfterRequests('in Fastify', serve)).toEqual(EXPECTED);
});
