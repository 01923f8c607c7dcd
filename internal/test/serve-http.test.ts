import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { listen } from '@vibe/api';
import { refuse, refuseUnfit, serveHttp } from '#internal/serving';
import { expect, onTestFinished, test } from 'vitest';
import { exchange, head } from '../../test/support/raw-http.ts';

async function start() {
  const server = serveHttp(createServer(), async (request, response) => {
    if (request.url === '/closed') return refuse(response, 403, 'Geschlossen für alle');
    if (refuseUnfit(request, response, ['GET', 'HEAD', 'POST'])) return;
    await sleep(5);
    const body = await request.toArray().catch(() => []);
    response.end(`${request.headers.host} ${request.url} ${body.join('')}`);
  });
  const listening = await listen(server, { name: 'The test server', port: 0 });
  onTestFinished(() => listening.close());
  return listening.port;
}

const GET = 'GET / HTTP/1.1';
const POST = 'POST / HTTP/1.1';

test.each([
  ['no Host', 400, [GET]],
  ['two of Host', 400, [GET, 'Host: a', 'host: a']],
  ['a Host that is none', 400, [GET, 'Host: a/b']],
  ['a bad Host beside an absolute target', 400, ['GET http://a/ HTTP/1.1', 'Host: a b']],
  ['a target with a user', 400, ['GET http://u@a/ HTTP/1.1', 'Host: a']],
  ['a target with no host', 400, ['GET http:///x HTTP/1.1', 'Host: a']],
  ['an https target in clear', 421, ['GET https://a/ HTTP/1.1', 'Host: a']],
  ['a space before a colon', 400, [GET, 'Host : a']],
  ['a folded line', 400, [GET, 'Host: a', 'X: 1', ' 2']],
  ['two lengths', 400, [POST, 'Host: a', 'Content-Length: 1', 'Content-Length: 2']],
  ['a length and chunks', 400, [POST, 'Host: a', 'Content-Length: 1', 'Transfer-Encoding: chunked']],
  ['a last coding that is not chunked', 400, [POST, 'Host: a', 'Transfer-Encoding: gzip']],
  ['another transfer coding', 501, [POST, 'Host: a', 'Transfer-Encoding: gzip, chunked', '', '0']],
  ['chunks in HTTP/1.0', 400, ['POST / HTTP/1.0', 'Transfer-Encoding: chunked', '', '0']],
  ['a long target', 414, [`GET /${'a'.repeat(20_000)} HTTP/1.1`, 'Host: a']],
  ['a long header', 431, [GET, 'Host: a', `X: ${'a'.repeat(20_000)}`]],
  ['CONNECT', 501, ['CONNECT a:1 HTTP/1.1', 'Host: a:1']],
  ['another method', 405, ['PUT / HTTP/1.1', 'Host: a']],
  ['an unknown expectation', 417, [GET, 'Host: a', 'Expect: more']],
  ['If-Match with a tag', 412, [GET, 'Host: a', 'If-Match: "1"']],
  ['If-None-Match: * on a GET', 304, [GET, 'Host: a', 'If-None-Match: *']],
  ['If-None-Match: * on a POST', 412, [POST, 'Host: a', 'If-None-Match: *']],
  ['preconditions that hold', 200, [GET, 'Host: a', 'If-Match: *', 'If-None-Match: "1"']],
  ['an IPv6 Host', 200, [GET, 'Host: [::1]:80']],
  ['HTTP/1.0 with no Host', 200, ['GET / HTTP/1.0']],
  ['an expectation in HTTP/1.0', 200, ['GET / HTTP/1.0', 'Expect: 100-continue']],
])('%s gets %i, with a date', async (_, status, lines) => {
  const answer = await exchange(await start(), head(...lines));
  expect(answer).toMatch(new RegExp(`^HTTP/1.1 ${status} `));
  expect(answer).toMatch(/\r\nDate: .* GMT\r\n/);
});

test('an absolute target gives the host and the path', async () => {
  const port = await start();
  expect(await exchange(port, head('GET HTTP://b:1/x/../y?z HTTP/1.1', 'Host: a'))).toContain('b:1 /x/../y?z ');
  expect(await exchange(port, head('GET http://b?z HTTP/1.1', 'Host: a'))).toContain('b /?z ');
});

test('a 405 lists the methods, and a refused HEAD has a length but no body', async () => {
  const port = await start();
  expect(await exchange(port, head('PUT / HTTP/1.1', 'Host: a'))).toContain('\r\nAllow: GET, HEAD, POST\r\n');
  expect(await exchange(port, head('HEAD /closed HTTP/1.1', 'Host: a'))).toMatch(/Content-Length: 22\r\n.*\r\n\r\n$/s);
});

test.each([
  [403, ['POST /closed HTTP/1.1', 'Host: a', 'Content-Length: 20000000']],
  [400, [POST, 'Host: a', 'Content-Length: many']],
])('a %i reaches a client that reads only once it has sent 20 MB', async (status, lines) => {
  expect(await exchange(await start(), head(...lines), Buffer.alloc(20_000_000))).toContain(`HTTP/1.1 ${status} `);
});

test('a body is asked for if it is read, and not if it is refused', async () => {
  const port = await start();
  const ask = async (path) => {
    const socket = connect(port, '127.0.0.1').setEncoding('utf8');
    onTestFinished(() => void socket.destroy());
    socket.write(head(`POST ${path} HTTP/1.1`, 'Host: a', 'Content-Length: 2', 'Expect: 100-continue'));
    return [socket, ...(await once(socket, 'data'))];
  };
  expect((await ask('/closed'))[1]).toMatch(/^HTTP\/1.1 403 .*Connection: close/s);
  const [socket, first] = await ask('/');
  expect(first).toBe('HTTP/1.1 100 Continue\r\n\r\n');
  expect((await socket.end('hi').toArray()).join('')).toMatch(/^HTTP\/1.1 200 .*a \/ hi/s);
});
