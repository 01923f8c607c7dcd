import { once } from 'node:events';
import { connect, createServer } from 'node:http2';
import { gzipSync } from 'node:zlib';
import { listen } from '@vibe/api';
import { describe, expect, onTestFinished, test } from 'vitest';
import { exchange, head } from '../../../../test/support/raw-http.ts';
import { holder } from '../fixtures.js';
import { OPS, serve, startJolokia, withUsers } from '../jolokia/fixtures.js';

const HOST = 'Host: localhost';
const POST = 'POST /jolokia HTTP/1.1';

describe.each(['on its own port', 'mounted'])('%s', (where) => {
  async function start() {
    const { jmx, server } = await startJolokia((builder) => withUsers(builder).allowAnonymous('readwrite'));
    const bean = holder({ size: ['int', 1] });
    server.register('a:name=B', bean);
    const mounted = () =>
      serve((request, response) => {
        request.socket.server.httpAllowHalfOpen = true;
        jmx.handler(request, response);
      });
    return { bean, port: where === 'mounted' ? Number(new URL(await mounted()).port) : jmx.httpPort };
  }

  test.each([
    [
      ['GET http://localhost/jolokia/read/a:name=B/size HTTP/1.1', 'Host: other.example'],
      /^HTTP\/1.1 200 .*"value":1/s,
    ],
    [['GET http://other.example/jolokia HTTP/1.1', HOST], /^HTTP\/1.1 403 /],
    [['GET /jolokia HTTP/1.1', HOST, 'Host: other.example'], /^HTTP\/1.1 400 /],
    [['GET /jolokia HTTP/1.0'], /^HTTP\/1.1 200 .*"agent"/s],
    [['PUT /jolokia HTTP/1.1', HOST], /^HTTP\/1.1 405 .*Allow: GET, HEAD, POST\r/s],
    [['GET /jolokia/write/a:name=B/size/2 HTTP/1.1', HOST, 'If-Match: "1"'], /^HTTP\/1.1 412 /],
    [['HEAD /jolokia/write/a:name=B/size/2 HTTP/1.1', HOST], /^HTTP\/1.1 200 .*application\/json.*\r\n\r\n$/s],
  ])('%j gets %s, and changes nothing', async (lines, expected) => {
    const { port, bean } = await start();
    expect(await exchange(port, head(...lines))).toMatch(expected);
    expect(bean.values.size).toBe(1);
  });

  test('a compressed body is refused for what it is', async () => {
    const body = gzipSync('{"type":"version"}');
    const lines = [POST, HOST, 'Content-Encoding: gzip', `Content-Length: ${body.length}`];
    expect(await exchange((await start()).port, head(...lines), body)).toMatch(/ 415 .*Accept-Encoding: identity/s);
  });

  test.each([
    [413, ['Content-Length: 20000000'], '', ''],
    [413, ['Transfer-Encoding: chunked'], `${(20_000_000).toString(16)}\r\n`, '\r\n0\r\n\r\n'],
    [401, ['Content-Length: 20000000', `Authorization: Basic ${btoa('a:b')}`], '', ''],
  ])('a %i reaches a client that is still sending (%j)', async (status, lines, before, after) => {
    const answer = await exchange(
      (await start()).port,
      head(POST, HOST, ...lines),
      before,
      Buffer.alloc(20_000_000),
      after,
    );
    expect(answer).toContain(`HTTP/1.1 ${status} `);
  });
});

test('a body that would be refused is not asked for', async () => {
  const { jmx } = await startJolokia();
  const lines = [POST, HOST, 'Expect: 100-continue'];
  expect(await exchange(jmx.httpPort, head(...lines, 'Content-Length: 20000000'))).toMatch(/^HTTP\/1.1 413 /);
});

test('the handler serves under node:http2, a stream included', async () => {
  const warnings = [];
  const warn = (warning) => warnings.push(warning.message);
  process.on('warning', warn);
  onTestFinished(() => void process.off('warning', warn));
  const { jmx, server } = await startJolokia(withUsers);
  const bean = server.register('a:name=B', holder({ text: ['string', 'x'.repeat(500_000)] }));
  const listening = await listen(createServer(jmx.handler), { name: 'The test server', port: 0 });
  const session = connect(`http://127.0.0.1:${listening.port}`);
  onTestFinished(() => (session.destroy(), listening.close()));
  async function ask(path, body = undefined, headers = OPS) {
    const stream = session.request({ ':path': path, ':method': body ? 'POST' : 'GET', ...headers }).end(body);
    const [{ ':status': status }] = await once(stream, 'response');
    return { status, stream, value: async () => JSON.parse((await stream.toArray()).join('')).value };
  }

  expect((await ask('/', undefined, {})).status).toBe(401);
  expect((await ask('/', ' '.repeat(2_000_000))).status).toBe(413);
  expect((await (await ask('/read/a:name=B/text')).value()).length).toBe(500_000);
  const { id } = await (await ask('/', '{"type":"notification","command":"register"}')).value();
  await (await ask(`/notification/add/${id}/sse/a:name=B`)).value();
  const { stream } = await ask(`/notification/open/${id}/sse`);
  let received = '';
  stream.on('data', (chunk) => (received += chunk));
  bean.notify('order', 'placed');
  await expect.poll(() => received, { timeout: 20_000 }).toContain('placed');
  expect(warnings.filter((message) => /HTTP\/2|header/i.test(message))).toEqual([]);
});
