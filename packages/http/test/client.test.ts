import { once } from 'node:events';
import { Agent, createServer, get, request } from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import { connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { loopbackCertificate } from '../../../test/support/certificate.js';
import { runScript } from '../../../test/support/child.js';
import { freePort } from '../../../test/support/ports.js';
import { ask, eventually, open, watch } from './support/probes.js';

function answer({ url }, response) {
  if (url === '/stuck') return;
  if (url === '/hang-up') return response.socket.destroy();
  if (url === '/part') return response.write('a');
  if (url === '/cut') return response.write('a', () => response.socket.end());
  if (url === '/slow') return response.write('a', () => setTimeout(() => response.end(), 50));
  response.writeHead(Number(url.slice(1)) || 200, { location: '/' }).end('ok');
}

function abortedLater(reason) {
  const controller = new AbortController();
  setTimeout(() => controller.abort(reason), 300);
  return controller.signal;
}

const ignoreErrors = (emitter) => emitter.on('error', () => {});
const options = (port: number, path: string) => ({ host: '127.0.0.1', port, path, agent: false });
const readAll = (port, path) => ask(port, path).catch(() => {});

test.each([
  ['an answer', '/', readAll, '200 -'],
  ['a refusal', '/404', readAll, '404 404'],
  ['a hang-up', '/hang-up', readAll, '- ECONNRESET'],
  ['a body that is cut short', '/cut', readAll, '200 ECONNRESET'],
  [
    'a body that nobody reads',
    '/',
    (port) => get({ ...options(port, '/'), agent: new Agent({ keepAlive: true }) }, () => {}),
    '200 -',
  ],
  [
    'an answer that comes before end()',
    '/',
    (port) => {
      const asking = request(options(port, '/'), (response) => (asking.end(), response.resume()));
      asking.flushHeaders();
    },
    '200 -',
  ],
  [
    'a destroy()',
    '/stuck',
    (port, path) => {
      const asking = ignoreErrors(get(options(port, path))).on('finish', () => asking.destroy());
    },
    '- aborted',
  ],
  [
    'a destroy() in the body',
    '/part',
    (port, path) => get(options(port, path), (response) => ignoreErrors(response).destroy()),
    '200 aborted',
  ],
  [
    'a timeout',
    '/stuck',
    (port, path) => ignoreErrors(get({ ...options(port, path), signal: AbortSignal.timeout(20) })),
    '- TimeoutError',
  ],
  ['another Host header', '/', (port) => ask(port, '/', { headers: { host: 'other.invalid:1' } }), '200 -'],
  ['a Host header with another port', '/', (port) => ask(port, '/', { headers: { Host: '127.0.0.1:1' } }), '200 -'],
  [
    "a client's Host header, through an agent of any class",
    '/',
    (port) => ask(port, '/', { headers: { host: '127.0.0.1:1' }, agent: new (class Pool extends Agent {})() }),
    '200 -',
  ],
])('node:http counts %s once', async (_, path, call, outcome) => {
  const { made } = watch();
  const port = await open(createServer(answer));
  await call(port, path);
  await eventually(made, { [`GET 127.0.0.1 ${port} ${outcome}`]: 1 });
});

test.each([
  ['a redirect, as two', '/302', undefined, ['302 -', '200 -']],
  ['a failure', '/500', undefined, ['500 500']],
  ['a body that is cut short', '/cut', undefined, ['200 UND_ERR_SOCKET']],
  ['a timeout', '/stuck', () => AbortSignal.timeout(300), ['- TimeoutError']],
  ['an abort with a reason', '/stuck', () => abortedLater(new RangeError('The user left')), ['- aborted']],
])('fetch counts %s', async (_, path, signal, outcomes) => {
  const { made } = watch();
  const port = await open(createServer(answer));
  await fetch(`http://127.0.0.1:${port}${path}`, { signal: signal?.() })
    .then((response) => response.text())
    .catch(() => {});
  await eventually(made, Object.fromEntries(outcomes.map((outcome) => [`GET 127.0.0.1 ${port} ${outcome}`, 1])));
});

test('both time the whole body, and name a refused connection and an abort', async () => {
  const { made, at } = watch();
  const [port, closed] = [await open(createServer(answer)), await freePort()];
  await ask(port, '/slow');
  await (await fetch(`http://127.0.0.1:${port}/slow`)).text();
  await readAll(closed, '/');
  await fetch(`http://127.0.0.1:${closed}`).catch(() => {});
  await (await fetch(`http://127.0.0.1:${port}/part`)).body.cancel();
  await eventually(made, {
    [`GET 127.0.0.1 ${port} 200 -`]: 2,
    [`GET 127.0.0.1 ${closed} - ECONNREFUSED`]: 2,
    [`GET 127.0.0.1 ${port} 200 aborted`]: 1,
  });
  expect(at('client/request/duration')[0].read().min).toBeGreaterThan(40);
});

test('https and upgrades are counted, and nothing with client: false', async () => {
  const [{ made }, serverOnly] = [watch(), watch({ client: false })];
  const tls = loopbackCertificate();
  const secure = await open(https.createServer(tls, answer));
  await ask(secure, '/', { protocol: 'https:', agent: new https.Agent({ ca: tls.cert }) });
  const switching = 'HTTP/1.1 101 Switching\r\nConnection: upgrade\r\nUpgrade: echo\r\n\r\n';
  const port = await open(createServer().on('upgrade', (_, socket) => socket.write(switching)));
  await once(get({ ...options(port, '/'), headers: { connection: 'upgrade', upgrade: 'echo' } }), 'upgrade');
  await eventually(made, { [`GET 127.0.0.1 ${secure} 200 -`]: 1, [`GET 127.0.0.1 ${port} 101 -`]: 1 });
  expect(serverOnly.made()).toEqual({});
});

test.runIf(Number.parseInt(process.versions.node) > 20)('node:http2 is counted where Node publishes it', async () => {
  const { made } = watch();
  const port = await open(http2.createServer(answer));
  const session = http2.connect(`http://127.0.0.1:${port}`);
  await once(session.request({ ':path': '/404' }).resume(), 'close');
  const stream = session.request({ ':path': '/part' });
  await once(stream, 'data');
  stream.close(http2.constants.NGHTTP2_CANCEL);
  await eventually(made, { [`GET 127.0.0.1 ${port} 404 404`]: 1, [`GET 127.0.0.1 ${port} 200 aborted`]: 1 });
  session.destroy();
});

test('a fetch that speaks HTTP/2 counts once', async () => {
  const tls = loopbackCertificate();
  const port = await open(http2.createSecureServer(tls, (request, response) => response.end(request.httpVersion)));
  const { stdout } = await runScript(`
    import { Vibe } from '@vibe/api';
    import { HttpProbes } from '@vibe/http';
    const timers = [];
    HttpProbes.exportTo(Vibe.builder().withBackend({ exportHistogram: (_, timer) => void timers.push(timer) }).build());
    await fetch('data:,'); // Loads undici, whose Agent is otherwise not public.
    const { constructor: Agent } = globalThis[Symbol.for('undici.globalDispatcher.2')] ?? globalThis[Symbol.for('undici.globalDispatcher.1')];
    const dispatcher = new Agent({ allowH2: true, connect: { ca: ${JSON.stringify(tls.cert)} } });
    const version = await (await fetch('https://127.0.0.1:${port}', { dispatcher })).text();
    await dispatcher.close();
    console.log(version, timers.map((timer) => timer.read().samples).join());`);
  expect(stdout).toBe('2.0 1\n');
});

test('hosts past the hundredth share a series, until an idle one gives up its place', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const { made } = watch();
  const port = await open(createServer(answer));
  // Whatever the name, the connection goes to the test's server.
  const call = (host: string) =>
    ask(80, '/', { host, agent: undefined, defaultPort: 80, createConnection: () => connect(port, '127.0.0.1') });
  for (let i = 0; i < 130; i++) await call(`h${i}.invalid`);
  expect([Object.keys(made()).length, made()['GET _OTHER _OTHER 200 -']]).toEqual([101, 30]);
  await vi.advanceTimersByTimeAsync(50 * 60_000);
  await call('H0.invalid');
  await vi.advanceTimersByTimeAsync(30 * 60_000);
  await call('new.invalid');
  await eventually(made, { 'GET h0.invalid 80 200 -': 2, 'GET new.invalid 80 200 -': 1 });
});
