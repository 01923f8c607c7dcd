import { once } from 'node:events';
import http from 'node:http';
import { connect as connectTo } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { loopbackCertificate } from '../../../test/support/certificate.ts';
import { runScript } from '../../../test/support/child.ts';
import { startSilentServer } from '../../../test/support/silent-server.ts';
import { startTinyproxy } from '../../../test/support/tinyproxy.ts';
import { proxyOfNode } from '../../../internal/src/posting/proxy.ts';
import { serve } from './support/http-server.ts';
import { builderFor, eventually, monitor, useInfluxd } from './support/set-up.ts';

const { server, connect } = useInfluxd();
let proxy;
beforeAll(async () => void (proxy = await startTinyproxy()));
afterAll(() => proxy?.stop());

const ca = loopbackCertificate().cert;
const through = (url) => proxy.requests().filter((line) => line.includes(`${new URL(url).host}`));
const write = (vibe) =>
  vibe
    .export(() => 1)
    .at('m')
    .done()
    .remove();
const writer = (url) => builderFor(url).v1().withDatabase('db').done();

/** Writes a line and runs out of work. */
function runWriter(url, configure, { env = {}, before = '' } = {}) {
  const source = `
    import { Vibe } from '@vibe/api';
    import { InfluxDBBackend } from '@vibe/backend-influxdb';
    ${before}
    const backend = InfluxDBBackend.builder().withUrl('${url}').withFlushTimeout('30s')${configure}.v1().withDatabase('db').done().build();
    Vibe.builder().withBackend(backend).build().export(() => 1).at('m').done().remove();
    process.on('exit', () => console.log(JSON.stringify(backend.stats.read())));`;
  return runScript(source, { env }).then(({ code, stdout }) => ({ code, ...JSON.parse(stdout) }));
}

test('plain HTTP is passed on by the proxy, with both logins', async () => {
  const { vibe, rows, errors } = await connect((builder) => builder.withProxy(proxy.url));
  write(vibe);
  await vibe.destroy();
  expect([await rows('SELECT value FROM m'), errors]).toMatchObject([[{ value: 1 }], []]);
  expect(through(server.url)).toEqual([expect.stringContaining(`POST ${server.url}/write?`)]);
});

test("HTTPS goes through one tunnel, and the server does not see the proxy's login", async () => {
  const { url, requests } = await serve(undefined, loopbackCertificate());
  const { vibe, errors } = monitor(writer(url).withTls({ ca }).withProxy(proxy.url));
  for (let i = 0; i < 3; i++) await (write(vibe), vibe.flush());
  expect([requests.map(({ headers }) => headers['proxy-authorization']), errors]).toEqual([
    Array(3).fill(undefined),
    [],
  ]);
  expect(through(url)).toEqual([`CONNECT ${new URL(url).host} HTTP/1.1`]);
});

test.each([
  // Tinyproxy hangs up without reading the body, and that may overtake its answer.
  ['no login, for HTTP', false, (url) => url.replace(/\/\/.*@/, '//'), /407.*Check the proxy's user|through the proxy/],
  ['a wrong login, for HTTPS', true, (url) => url.replace('s3cret', 's3cret2'), /to CONNECT; check its user/],
  ['a certificate that is not trusted', true, (url) => url, /self-signed certificate/],
])('with %s, the cause is named and the line is kept', async (_, isSecure, change, cause) => {
  const { url, requests } = await serve(undefined, isSecure && loopbackCertificate());
  const { vibe, backend, errors } = monitor(writer(url).withProxy(change(proxy.url)).withFlushTimeout(100));
  write(vibe);
  await eventually(() => expect(errors[0]?.message).toMatch(cause));
  expect(errors[0].message).not.toContain('s3cret');
  expect([backend.stats.read().queued, requests]).toEqual([1, []]);
});

test.each([false, true])('a proxy may itself speak TLS, and the process still ends (tunnel: %s)', async (isSecure) => {
  const front = createTlsServer(loopbackCertificate(), (socket) => {
    const back = connectTo(proxy.port, '127.0.0.1');
    for (const [from, to] of [
      [socket, back],
      [back, socket],
    ])
      from.on('error', () => to.destroy()).pipe(to);
  });
  await once(front.listen(0, '127.0.0.1'), 'listening');
  const folder = mkdtempSync(join(tmpdir(), 'vibe-ca-'));
  onTestFinished(() => (front.close(), rmSync(folder, { recursive: true })));
  writeFileSync(join(folder, 'ca.pem'), ca);
  const { url } = await serve(undefined, isSecure && loopbackCertificate());
  const proxyUrl = proxy.url.replace('http', 'https').replace(/\d+$/, front.address().port);
  const env = { NODE_EXTRA_CA_CERTS: join(folder, 'ca.pem') };
  expect(await runWriter(url, `.withProxy('${proxyUrl}')`, { env })).toMatchObject({ code: 0, written: 1 });
  expect(through(url)).toHaveLength(1);
});

test.each([
  ['proxy', async () => `.withProxy('http://127.0.0.1:${(await silentServer()).port}')`],
  ['server behind the tunnel', async () => `.withProxy('${proxy.url}')`],
])('a silent %s does not keep the process alive', async (_, configure) => {
  const url = `https://127.0.0.1:${(await silentServer()).port}`;
  const result = await runWriter(url, `${await configure()}.withFlushTimeout(500)`);
  expect(result).toEqual({ code: 0, written: 0, queued: 0, dropped: 1, retries: 0 });
});

async function silentServer() {
  const silent = await startSilentServer();
  onTestFinished(() => silent.stop());
  return silent;
}

test.each([
  [{}],
  [{ NODE_USE_ENV_PROXY: '1' }],
  [{ NODE_USE_ENV_PROXY: '1', no_proxy: 'example.test, 127.0.0.0-127.0.0.9' }],
])("with HTTP_PROXY and %j, it goes the way of Node's own requests", async (more) => {
  const { url } = await serve();
  const env = { http_proxy: '', HTTP_PROXY: proxy.url, no_proxy: '', NO_PROXY: '', NODE_USE_ENV_PROXY: '', ...more };
  const before = `import http from 'node:http'; await new Promise((end) => http.get('${url}', (answer) => end(answer.resume())));`;
  expect(await runWriter(url, '', { env, before })).toMatchObject({ code: 0, written: 1 });
  const methods = through(url).map((line) => line.split(' ')[0]);
  expect(methods).toEqual(methods.includes('GET') ? ['GET', 'POST'] : []);
});

test.each([
  ['', true],
  ['*', false],
  ['DB.example.test', false],
  ['db.example.test:8086', false],
  ['db.example.test:80', true],
  ['other, .example.test', false],
  ['*.example.test', false],
  ['.ample.test', true],
])('with NO_PROXY=%s, db.example.test:8086 is reached through the proxy: %s', (NO_PROXY, isUsed) => {
  const { options } = http.globalAgent;
  const { proxyEnv } = options;
  onTestFinished(() => void (options.proxyEnv = proxyEnv));
  options.proxyEnv = { HTTP_PROXY: proxy.url, NO_PROXY };
  expect(proxyOfNode(new URL('http://db.example.test:8086')) !== undefined).toBe(isUsed);
});
