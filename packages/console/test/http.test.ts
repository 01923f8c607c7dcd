import { once } from 'node:events';
import { createServer, get } from 'node:http';
import * as http2 from 'node:http2';
import express from 'express';
import fastify from 'fastify';
import { describe, expect, onTestFinished, test } from 'vitest';
import { exchange, head } from '../../../test/support/raw-http.ts';
import { basic, startConsole } from './fixtures.ts';

const CALLS = ['', '?api=status', '?api=overview'];
const withUsers = { jmx: (jmx) => jmx.addUser('ops', 'secret', 'readwrite').addUser('guest', 'look', 'readonly') };

function jolokia(url: string, request: object, headers = {}) {
  const init = {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(request),
  };
  return fetch(`${url}?api=jolokia`, init);
}

/** fetch() would not send a Host header of its own choosing, and unpacks what is compressed. */
async function rawGet(url: string, headers: Record<string, string>) {
  const [response] = await once(get(url, { headers }), 'response');
  return { status: response.statusCode, headers: response.headers, body: Buffer.concat(await response.toArray()) };
}

async function serve(handler): Promise<string> {
  const server = createServer(handler).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

describe('the page', () => {
  test('is under 150 KB compressed, and plain for a client that takes no gzip', async () => {
    const { url } = await startConsole();
    const compressed = await rawGet(url, { 'accept-encoding': 'br, gzip' });
    expect(compressed.headers['content-encoding']).toBe('gzip');
    expect(compressed.body.length).toBeLessThan(150_000);
    for (const headers of [{}, { 'accept-encoding': 'gzip;q=0' }]) {
      expect(String((await rawGet(url, headers)).body)).toMatch(/^<!doctype html>/);
    }
  });

  test('keeps the licence notices of its libraries, and may not be framed', async () => {
    const response = await fetch((await startConsole()).url);
    expect(response.headers.get('content-security-policy')).toMatch(/default-src 'none'.*frame-ancestors 'none'/);
    expect((await response.text()).match(/includes (preact|uplot) [^]*?Permission is hereby granted/g)).toHaveLength(2);
  });
});

describe('access', () => {
  test('with users, nothing is readable without a login', async () => {
    const { url } = await startConsole(withUsers);
    for (const call of CALLS) {
      const refused = await fetch(url + call);
      expect([refused.status, refused.headers.get('www-authenticate')]).toEqual([401, expect.stringMatching(/^Basic/)]);
      expect((await fetch(url + call, { headers: basic('ops', 'wrong') })).status).toBe(401);
      expect((await fetch(url + call, { headers: basic('guest', 'look') })).status).toBe(200);
    }
    expect((await jolokia(url, { type: 'version' })).status).toBe(401);
  });

  test('a read-only user cannot invoke an operation, whatever the page offers', async () => {
    const { url } = await startConsole(withUsers);
    const gc = { type: 'exec', mbean: 'java.lang:type=Memory', operation: 'gc' };
    expect(await (await jolokia(url, gc, basic('guest', 'look'))).json()).toMatchObject({ status: 403 });
  });

  test('an anonymous reader is asked to log in only on request', async () => {
    const { url } = await startConsole({ jmx: (jmx) => withUsers.jmx(jmx).allowAnonymous('readonly') });
    expect(await (await fetch(`${url}?api=status`)).json()).toMatchObject({ mayChange: false, mayLogIn: true });
    expect((await fetch(`${url}?api=login`)).status).toBe(401);
    expect((await fetch(`${url}?api=login`, { headers: basic('ops', 'secret') })).status).toBe(200);
  });

  test.each([{ origin: 'https://example.org' }, { 'sec-fetch-site': 'cross-site' }, { host: 'example.org' }])(
    'a request with %o is refused',
    async (headers) => {
      const { url } = await startConsole();
      for (const call of CALLS) expect((await rawGet(url + call, headers)).status).toBe(403);
    },
  );

  test('a mounted handler with no user answers 403 with the mend', async () => {
    const response = await fetch(await serve((await startConsole()).webConsole.handler));
    expect([response.status, await response.text()]).toEqual([403, expect.stringContaining('addUser')]);
  });
});

const HOSTS = {
  'node:http': (handler) => serve(handler),
  Express: (handler) => serve(express().use('/admin/console', handler)),
  'Express with a body parser': (handler) => serve(express().use(express.json()).use('/admin/console', handler)),
  Fastify(handler) {
    const app = fastify({ forceCloseConnections: true });
    const onRequest = async (request, reply) => handler(request.raw, reply.hijack().raw);
    app.all('/admin/console', { onRequest }, () => undefined);
    onTestFinished(() => app.close());
    return app.listen({ host: '127.0.0.1', port: 0 });
  },
};

test.each(Object.keys(HOSTS))('the handler works under a prefix in %s', async (host) => {
  const { webConsole } = await startConsole(withUsers);
  const url = `${await HOSTS[host](webConsole.handler)}/admin/console`;
  const headers = basic('ops', 'secret');
  expect(await (await fetch(url, { headers })).text()).toMatch(/^<!doctype html>/);
  expect(await (await fetch(`${url}?api=status`, { headers })).json()).toMatchObject({ user: 'ops', pid: process.pid });
  const found = await jolokia(url, { type: 'search', mbean: 'java.lang:type=Memory' }, headers);
  expect((await found.json()).value).toEqual(['java.lang:type=Memory']);
});

test.each([
  ['{', 'The request must be JSON'],
  ['[]', 'The request must be an object'],
  ['{"page":-1}', 'The page must be a whole number'],
  ['{"severity":"LOUD"}', 'The severity must be one of'],
  ['{"panels":[{"id":1,"sort":{"by":"mood"}}]}', "by 'tag' or 'figure'"],
  [JSON.stringify({ panels: Array(73).fill({ id: 1 }) }), '72 at most'],
  [JSON.stringify({ filter: 'x'.repeat(201) }), '200 characters at most'],
])('a malformed request is refused with its cause, and is not reported (%#)', async (request, cause) => {
  const { url, reports } = await startConsole();
  const response = await fetch(`${url}?${new URLSearchParams({ api: 'overview', request })}`);
  expect([response.status, await response.text()]).toEqual([400, expect.stringContaining(cause)]);
  expect(reports).toEqual([]);
});

test('an unknown call or method is refused', async () => {
  const { url } = await startConsole();
  expect((await fetch(`${url}?api=other`)).status).toBe(404);
  expect((await fetch(`${url}?api=jolokia&p=/version`)).status).toBe(405);
  expect((await fetch(url, { method: 'POST' })).status).toBe(405);
});

test('its port keeps to HTTP/1.1', async () => {
  const { port } = (await startConsole()).webConsole;
  const ask = (line, ...lines) => exchange(port, head(`${line} HTTP/1.1`, 'Host: localhost', ...lines));
  expect(await ask('GET http://localhost?api=status')).toMatch(/^HTTP\/1.1 200 .*"pid"/s);
  expect(await ask('HEAD /')).toMatch(/^HTTP\/1.1 200 .*content-length: \d{5,}.*\r\n\r\n$/s);
  expect(await ask('GET /', 'Host: localhost')).toMatch(/^HTTP\/1.1 400 /);
  const put = head('PUT / HTTP/1.1', 'Host: localhost', 'Content-Length: 20000000');
  expect(await exchange(port, put, Buffer.alloc(20_000_000))).toMatch(/^HTTP\/1.1 405 .*Allow: GET, HEAD\r/s);
});

test('the handler serves under node:http2', async () => {
  const { webConsole } = await startConsole(withUsers);
  const server = http2.createServer(webConsole.handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const session = http2.connect(`http://127.0.0.1:${server.address().port}`);
  onTestFinished(() => void (session.destroy(), server.close()));
  const ask = async (path, body = undefined) => {
    const headers = { ':path': path, ':method': body ? 'POST' : 'GET', ...basic('ops', 'secret') };
    return JSON.parse((await session.request(headers).end(body).toArray()).join(''));
  };
  expect(await ask('/?api=status')).toMatchObject({ user: 'ops' });
  expect(await ask('/?api=jolokia', '{"type":"version"}')).toMatchObject({ status: 200 });
});
