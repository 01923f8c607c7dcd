import { hasSubscribers } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { createServer } from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import { createRequire } from 'node:module';
import { connect } from 'node:net';
import { HttpProbes, setRoute, watchHttp2 } from '@vibe/http';
import express from 'express';
import Fastify from 'fastify';
import { expect, test, vi } from 'vitest';
import { loopbackCertificate } from '../../../test/support/certificate.js';
import { ask, eventually, open, reports, watch } from './support/probes.js';

const ok = (_request, response) => response.end();
const get = (path: string, more = '') => `GET ${path} HTTP/1.1\r\nHost: localhost\r\n${more}\r\n`;
function send(port: number, text: string) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  socket.write(text);
  return socket;
}

test('tags by method, status and the scheme of the socket, and times until the end of the answer', async () => {
  const { served, at } = watch({ buckets: ['20ms', '1h'] });
  const answer = ({ url }, response) => setTimeout(() => response.writeHead(Number(url.slice(1))).end(), 30);
  const port = await open(createServer(answer));
  await ask(port, '/200', { headers: { 'x-forwarded-proto': 'https' } });
  await ask(port, '/404', { method: 'PROPFIND' });
  await ask(port, '/503', { method: 'POST' });
  const tls = loopbackCertificate();
  const secure = await open(https.createServer(tls, answer));
  await ask(secure, '/200', { protocol: 'https:', agent: new https.Agent({ ca: tls.cert }) });
  await eventually(served, {
    'GET - 200 http -': 1,
    '_OTHER - 404 http -': 1,
    'POST - 503 http 503': 1,
    'GET - 200 https -': 1,
  });
  expect(at('server/request/duration')[0].read().min).toBeGreaterThan(20);
});

test.each([
  ['OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS', 'PROPFIND, POST'],
  ['pm2_env', '{ "OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS": "PROPFIND" }'],
])('takes the known methods from %s', async (name, value) => {
  vi.stubEnv(name, value);
  const { served } = watch();
  vi.unstubAllEnvs();
  const port = await open(createServer(ok));
  for (const method of ['PROPFIND', 'GET']) await ask(port, '/', { method });
  await eventually(served, { 'PROPFIND - 200 http -': 1, '_OTHER - 200 http -': 1 });
});

test.each([
  ['before any answer', () => {}, '-'],
  ['with a head that was never sent', (response) => response.writeHead(201), '-'],
  ['in the body', (response) => response.writeHead(206).write('a'), '206'],
  ['while the last write is under way', (response) => response.end(Buffer.alloc(64 << 20)), '200'],
  [
    'that the application then answers',
    (response) => response.req.on('error', () => response.writeHead(400).end()),
    '-',
  ],
])('an abort %s counts once', async (_, answer, status) => {
  const { served, active } = watch();
  const socket = send(await open(createServer((_request, response) => answer(response))), get('/'));
  await eventually(active, 1);
  socket.resetAndDestroy();
  await eventually(() => [served(), active()], [{ [`GET - ${status} http aborted`]: 1 }, 0]);
});

test('pipelined requests count once each, also those still queued at a disconnect', async () => {
  const { served, active } = watch({ ignore: ({ url }) => url === '/ignored' });
  const port = await open(createServer(({ url }, response) => url !== '/stuck' && response.end()));
  const socket = send(port, ['/', '/ignored', '/', '/stuck', '/', '/stuck'].map((path) => get(path)).join(''));
  await eventually(() => [served(), active()], [{ 'GET - 200 http -': 2 }, 3]);
  socket.destroy();
  await eventually(() => [served(), active()], [{ 'GET - 200 http -': 2, 'GET - - http aborted': 3 }, 0]);
});

test('an answer that waits behind one that is cut off has no status', async () => {
  const { served, active } = watch();
  const port = await open(
    createServer(({ url }, response) => response.end(url === '/big' ? Buffer.alloc(64 << 20) : '')),
  );
  const socket = send(port, get('/big') + get('/'));
  await eventually(active, 2);
  socket.resetAndDestroy();
  await eventually(() => [served(), active()], [{ 'GET - 200 http aborted': 1, 'GET - - http aborted': 1 }, 0]);
});

test('upgrades, timeouts and malformed requests leave nothing active', async () => {
  const { served, active } = watch();
  const upgrade = get('/', 'Connection: upgrade\r\nUpgrade: echo\r\n');
  const upgrading = createServer(ok).on('upgrade', (_, socket) => socket.write('HTTP/1.1 101 Switching\r\n\r\n'));
  await once(send(await open(upgrading), upgrade), 'data');
  const plain = await open(createServer(ok));
  await once(send(plain, upgrade), 'data');
  await once(send(plain, 'NONSENSE\r\n\r\n'), 'data');
  await once(send(await open(createServer(() => {}).setTimeout(20)), get('/')).resume(), 'close');
  await eventually(() => [served(), active()], [{ 'GET - 200 http -': 1, 'GET - - http aborted': 1 }, 0]);
});

test('a scan of 100,000 made-up paths, methods and hosts adds no series', async () => {
  const { served, active } = watch();
  const app = express()
    .use('/:tenant', express.Router().all('/items/:id', ok))
    .use((_, response) => response.status(404).end());
  const port = await open(createServer(app));
  const methods = ['PURGE', 'SEARCH', 'MKCOL', 'LOCK', 'M-SEARCH'];
  const line = (i: number) =>
    `${methods[i % 5]} /t${i}/${i % 2 ? 'iTeMs' : i}/${i} HTTP/1.1\r\nHost: h${i}.invalid\r\n`;
  for (let from = 0; from < 100_000; from += 500) {
    const batch = Array.from({ length: 500 }, (_, i) => line(from + i)).join('\r\n');
    await once(send(port, `${batch}Connection: close\r\n\r\n`).resume(), 'close');
  }
  const expected = { '_OTHER /:tenant/items/:id 200 http -': 50_000, '_OTHER - 404 http -': 50_000 };
  await eventually(() => [served(), active()], [expected, 0]);
}, 180_000);

async function askHttp2(port: number, headers: http2.OutgoingHttpHeaders, whileOpen?: (stream) => unknown) {
  const session = http2.connect(`http://127.0.0.1:${port}`).on('stream', (push) => push.resume());
  const stream = session
    .request(headers)
    .on('error', () => {})
    .end()
    .resume();
  await Promise.all([new Promise((resolve) => stream.on('close', resolve)), whileOpen?.(stream)]);
  session.close();
}

test('HTTP/2 counts once, however often its server is watched, and not its pushes', async () => {
  const { served, active } = watch({ ignore: ({ url }) => url === '/ignored' });
  const server = http2.createServer((request, response) => {
    if (request.url === '/stuck') return;
    if (request.url === '/part') return void response.write('a');
    setRoute(request, '/mine');
    response.createPushResponse({ ':path': '/pushed' }, (_, push) => (push.end(), response.end()));
  });
  const port = await open(watchHttp2(watchHttp2(server)));
  await askHttp2(port, { ':path': '/ignored' });
  await askHttp2(port, { ':method': 'MADE-UP', ':scheme': 'https' });
  await askHttp2(port, { ':path': '/stuck' }, (stream) => eventually(active, 1).then(() => stream.close(8)));
  await askHttp2(port, { ':path': '/part' }, (stream) => once(stream, 'data').then(() => stream.session.destroy()));
  const expected = { '_OTHER /mine 200 http -': 1, 'GET - - http aborted': 1, 'GET - 200 http aborted': 1 };
  await eventually(() => [served(), active()], [expected, 0]);
  expect(() => watchHttp2(createServer())).toThrow('a server of node:http2');
});

test('HTTP/2 needs no line where Node publishes it, and none in Fastify', async () => {
  const { served } = watch();
  await askHttp2(await open(http2.createServer(ok)), {});
  const app = Fastify({ http2: true }).get('/:id', async () => 'ok');
  await app.ready();
  await askHttp2(await open(app.server), { ':path': '/1' });
  const [major, minor] = process.versions.node.split('.').map(Number);
  const isPublished = major > 22 || (major === 22 && minor >= 18);
  await eventually(served, { ...(isPublished && { 'GET - 200 http -': 1 }), 'GET /:id 200 http -': 1 });
});

test.each([
  ['throws', () => JSON.parse('{')],
  ['rejects', async () => JSON.parse('{')],
])('an ignore that %s is reported once, and its requests are served and counted', async (_, ignore) => {
  const errors = reports();
  const { served } = watch({ ignore });
  const port = await open(createServer(ok));
  expect([(await ask(port)).status, (await ask(port)).status]).toEqual([200, 200]);
  await eventually(served, { 'GET - 200 http -': 2 });
  expect(errors).toEqual([expect.stringContaining('The option ignore')]);
});

test("a wrong setRoute() is reported and throws nothing, and an application's own `route` stays its own", async () => {
  const errors = reports();
  const { served } = watch();
  const server = createServer((request, response) => {
    setRoute(undefined, '/a');
    setRoute(request, 7);
    request.route = { path: request.url };
    response.end(request.route.path);
  });
  expect((await ask(await open(server), '/x')).text).toBe('/x');
  await eventually(served, { 'GET - 200 http -': 1 });
  expect(errors).toEqual([expect.stringContaining('setRoute(): the request must be')]);
});

test.each([
  [{ bukets: [] }, 'client, buckets or ignore'],
  [{ buckets: ['soon'] }, "A bucket's bound"],
  [{ buckets: '1s' }, 'an array'],
  [{ ignore: '/health' }, 'a function'],
  [{ client: 'no' }, 'true or false'],
])('refuses the options %j', (options, message) => {
  expect(() => watch(options)).toThrow(message);
  expect(hasSubscribers('http.server.request.start')).toBe(false);
});

test('each exportTo() has its own options and its own end', async () => {
  const [first, second] = [watch({ ignore: ({ url }) => url === '/a' }), watch()];
  expect(() => HttpProbes.exportTo(first.vibe)).toThrow('is exported already');
  const held = [];
  const port = await open(createServer((_, response) => held.push(response)));
  const answers = [ask(port, '/a'), ask(port, '/b')];
  await eventually(() => [first.active(), second.active()], [1, 2]);
  first.handle.release();
  for (const response of held) response.end();
  await Promise.all(answers);
  await eventually(() => [first.served(), second.served(), second.active()], [{}, { 'GET - 200 http -': 2 }, 0]);
  second.handle.release();
  expect(['http.server.request.start', 'undici:request:create'].map(hasSubscribers)).toEqual([false, false]);
});

test('destroy() is quiet, and requests that come after it get one report in all', async () => {
  const errors = reports();
  const { vibe, served } = watch();
  const port = await open(createServer(ok));
  await ask(port);
  await eventually(served, { 'GET - 200 http -': 1 });
  await vibe.destroy();
  expect(errors).toEqual([]);
  for (let i = 0; i < 3; i++) await ask(port);
  expect(errors).toEqual([expect.stringContaining('recorded after destroy()')]);
  expect(hasSubscribers('http.server.request.start')).toBe(false);
});

test("two copies of the package each count once, and see each other's routes and servers", async () => {
  const copy = createRequire(import.meta.url)('../dist/index.cjs');
  const both = [watch(), watch({}, copy.HttpProbes)];
  const router = express
    .Router()
    .get('/named', (request, response) => response.end(void copy.setRoute(request, '/mine')));
  const port = await open(createServer(express().use('/:a', router.get('/:b', ok))));
  for (const path of ['/1/named', '/1/2']) await ask(port, path);
  await askHttp2(await open(copy.watchHttp2(http2.createServer(ok))), {});
  const expected = { 'GET /mine 200 http -': 1, 'GET /:a/:b 200 http -': 1, 'GET - 200 http -': 1 };
  await eventually(() => both.map(({ served }) => served()), [expected, expected]);
});
