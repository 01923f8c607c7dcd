import { once } from 'node:events';
import { request } from 'node:http';
import { get as getSecurely } from 'node:https';
import Jolokia from '@jolokia.js/simple';
import express from 'express';
import Fastify from 'fastify';
import { describe, expect, onTestFinished, test } from 'vitest';
import { loopbackCertificate } from '../../../../test/support/certificate.ts';
import { runScript } from '../../../../test/support/child.ts';
import { JmxBackend } from '../../src/index.js';
import { holder } from '../fixtures.js';
import { OPS, send, serve, startJolokia, withUsers } from './fixtures.js';

const NAME = 'shop:name=a/list';
const JSON_TYPE = { 'Content-Type': 'application/json' };

const inExpress =
  (...parsers) =>
  (handler, prefix) =>
    serve(
      express()
        .use([(_q, _r, next) => next(), ...parsers])
        .use(prefix, handler),
    );

async function inFastify(route) {
  const app = Fastify({ forceCloseConnections: true });
  onTestFinished(() => app.close());
  route(app);
  return app.listen({ port: 0, host: '127.0.0.1' });
}

const HOSTS = {
  'node:http': (handler) => serve(handler),
  Express: inExpress(),
  'Express after json()': inExpress(express.json()),
  'Express after json() for all types': inExpress(express.json({ type: '*/*' })),
  'Express after text()': inExpress(express.text({ type: '*/*' })),
  'Express after raw()': inExpress(express.raw({ type: '*/*' })),
  'Express, as a route': (handler, prefix) =>
    serve(express().use('/admin', express.Router().all(`${prefix.slice(6)}{*rest}`, handler))),
  Fastify: (handler, prefix) =>
    inFastify((app) => {
      const onRequest = async (request, reply) => {
        reply.hijack();
        handler(request.raw, reply.raw);
      };
      app.all(`${prefix}*`, { onRequest }, () => {});
    }),
};

describe.each(Object.keys(HOSTS))('mounted in %s', (host) => {
  test.each(['/admin/jolokia', '/admin/v1/jmx'])('under %s', async (prefix) => {
    const { jmx, server } = await startJolokia(withUsers);
    server.register(NAME, holder({ size: ['int', 1] }));
    const url = (await HOSTS[host](jmx.handler, prefix)) + prefix;
    const client = new Jolokia({ url, headers: OPS });
    expect(await client.setAttribute(NAME, 'size', 2, { method: 'post' })).toBe(1);
    expect(await client.getAttribute(NAME, 'size', { method: 'get' })).toBe(2);
    const headers = { ...OPS, ...JSON_TYPE };
    expect(JSON.parse((await send(url, { headers, body: [{ type: 'version' }] })).text)).toMatchObject([
      { status: 200 },
    ]);
    expect(JSON.parse((await send(url, { headers })).text).value.agent).toBe('2.1.0');
    expect(JSON.parse((await send(`${url}/reed/shop:name=a`, { headers })).text).error).toMatch(/"reed" is no type/);
    expect((await send(url, { headers, body: '['.repeat(40) + ']'.repeat(40) })).status).toBe(400);
    expect((await send(url)).status).toBe(401);
  });
});

test('a body that something else has taken gets an answer with the mend', async () => {
  const { jmx } = await startJolokia((builder) => builder.allowAnonymous('readonly'));
  const late = await inFastify((app) =>
    app.post('/', (request, reply) => jmx.handler(request.raw, reply.hijack().raw)),
  );
  expect((await send(late, { headers: JSON_TYPE, body: {} })).text).toMatch(/onRequest/);
  const form = await inExpress(express.urlencoded())(jmx.handler, '/');
  const headers = { 'Content-Type': 'application/x-www-form-urlencoded' };
  expect((await send(form, { headers, body: { type: 'version' } })).text).toMatch(/application\/json/);
});

test.each([
  ['declared', { 'Content-Length': 1024 * 1024 + 1 }, '['],
  ['streamed', {}, ' '.repeat(1024 * 1024 + 1)],
])('a body that is too large (%s) is refused before it has ended', async (_how, headers, start) => {
  const { url } = await startJolokia();
  const sending = request(url, { method: 'POST', headers }).on('error', () => {});
  sending.write(start);
  const [response] = await once(sending, 'response');
  expect(response.statusCode).toBe(413);
  sending.destroy();
});

test.each([
  [{ body: '{"type":' }, 400, /JSON is invalid/],
  [{ body: '' }, 400, /JSON is invalid/],
  [{ body: '['.repeat(500_000) }, 400, /nested more than 32/],
  [{ body: Array(100_000).fill(0) }, 400, /more than 100000 values/],
  [{ body: `[${Array(10_001).fill('1.0')}]` }, 400, /more than 10000 numbers/],
  [{ body: Array(10_001).fill(0) }, 413, /at most 10000/],
  [{ path: '/read/%zz' }, 400, /percent escape/],
  [{ path: 'x' }, 404, /at \/jolokia/],
  [{ method: 'DELETE' }, 405, /GET and POST/],
])(
  'case %#: a faulty request is refused whole, and the next is served',
  async ({ path = '', ...options }, status, text) => {
    const { url, get } = await startJolokia();
    expect(await send(url + path, options)).toMatchObject({ status, text: expect.stringMatching(text) });
    expect((await get('/version')).status).toBe(200);
  },
);

test('a long answer arrives whole, and lets the event loop turn meanwhile', async () => {
  const { server, get } = await startJolokia();
  let turns = 0;
  const timer = setInterval(() => turns++, 0);
  onTestFinished(() => clearInterval(timer));
  for (let i = 0; i < 10_000; i++) server.register(`many:name=${i}`, holder({ turn: ['int', () => turns] }));
  const beans = Object.values((await get('/read/many:*')).value);
  expect(beans).toHaveLength(10_000);
  expect(beans.at(-1).turn).toBeGreaterThan(beans[0].turn);
  expect((await get(`/read/many:*/${[...Array(101).keys()]}`)).error).toMatch(/more than 1000000/);
  expect(Object.keys((await get('/list/many')).value)).toHaveLength(10_000);
});

test('with TLS, the port speaks HTTPS', async () => {
  const certificate = loopbackCertificate();
  const { url } = await startJolokia((builder) => builder.withTls(certificate));
  const [response] = await once(
    getSecurely(url.replace('http:', 'https:'), { ca: certificate.cert, agent: false }),
    'response',
  );
  expect(response.resume().statusCode).toBe(200);
  await expect(send(url)).rejects.toThrow();
});

test('the port is off by default, says when it is in use, and closes with the backend', async () => {
  const { jmx, url } = await startJolokia((builder) => builder.allowAnonymous('readonly'));
  const off = await startJolokia((builder) => builder.withHttpPort(false));
  expect(off.jmx.httpPort).toBeUndefined();
  const second = JmxBackend.builder().withPort(false).withHttpPort(jmx.httpPort).build();
  await expect(second.start()).rejects.toThrow(/Jolokia cannot listen.*in use/);
  await second.close();
  const mounted = await serve(jmx.handler);
  await jmx.close();
  await expect(send(url)).rejects.toThrow(/ECONNREFUSED/);
  expect((await send(mounted)).status).toBe(503);
});

test('neither the port, a client nor an open stream keeps a process alive', async () => {
  const { code, stdout, stderr } = await runScript(`
    import { get } from 'node:http';
    import { JmxBackend } from '@vibe/backend-jmx';
    const jmx = JmxBackend.builder().withPort(false).withHttpPort(0).build();
    await jmx.start();
    const url = 'http://127.0.0.1:' + jmx.httpPort + '/jolokia/notification/';
    const { id } = (await (await fetch(url + 'register')).json()).value;
    get(url + 'open/' + id + '/sse', (response) => {
      console.log(response.statusCode);
      response.socket.unref();
    });
  `);
  expect({ code, stdout, stderr }).toEqual({ code: 0, stdout: '200\n', stderr: '' });
});
