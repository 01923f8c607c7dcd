import { once } from 'node:events';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { Counter } from '@vibe/api';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import express from 'express';
import fastify from 'fastify';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { fetchOpenMetrics, setUp, setUpServer } from './support/set-up.ts';

const TEXT = 'text/plain; version=0.0.4; charset=utf-8';
const OPEN_METRICS = 'application/openmetrics-text; version=1.0.0; charset=utf-8';

describe('its own server', () => {
  test.each([
    ['*/*', TEXT],
    ['text/html', TEXT],
    ['application/openmetrics-text;version=1.0.0,text/plain;version=0.0.4;q=0.5,*/*;q=0.1', OPEN_METRICS],
    ['application/openmetrics-text;q=0.3, text/plain', TEXT],
    ['application/openmetrics-text;q=0', TEXT],
  ])('Accept: %s gets %s', async (accept, type) => {
    const { url } = await setUpServer();
    const response = await fetch(url, { headers: { accept } });
    expect(response.headers.get('content-type')).toBe(type);
    expect(await response.text()).toBe(type === TEXT ? '' : '# EOF\n');
  });

  test('OpenMetrics names a counter without _total, and gives its unit', async () => {
    const { vibe, url } = await setUpServer();
    vibe.export(new Counter()).at('sent').withUnit('bytes').withDescription('"Sent"').done();
    expect(await fetchOpenMetrics(url)).toBe(
      '# HELP sent_bytes \\"Sent\\"\n# TYPE sent_bytes counter\n# UNIT sent_bytes bytes\nsent_bytes_total 0\n# EOF\n',
    );
  });

  test.each([
    ['br, GZIP;q=0.5', 'gzip'],
    ['*', 'gzip'],
    ['gzip;q=0, *', undefined],
    ['identity', undefined],
  ])('Accept-Encoding: %s gets %s', async (accepted, encoding) => {
    const { vibe, backend, url } = await setUpServer();
    for (let n = 0; n < 2000; n++)
      vibe
        .export(() => n)
        .at('a')
        .withTags({ n: `número ${n}` })
        .done();
    const [response] = await once(get(url, { headers: { 'accept-encoding': accepted } }), 'response');
    const body = await buffer(response);
    expect(response.headers['content-encoding']).toBe(encoding);
    expect(String(encoding ? gunzipSync(body) : body)).toBe(await backend.metrics());
  });

  test.each([
    ['GET', '/metrics?x=1', 200],
    ['HEAD', '/metrics', 200],
    ['POST', '/metrics', 405],
    ['GET', '/metricsx', 404],
    ['GET', '/', 404],
  ])('%s %s is %i', async (method, path, status) => {
    const { url } = await setUpServer();
    expect((await fetch(new URL(path, url), { method })).status).toBe(status);
  });

  test('a scraper that hangs up harms nothing', async () => {
    const { vibe, url, errors } = await setUpServer();
    let answer;
    const probe = vi.fn(() => 2).mockReturnValueOnce(new Promise((resolve) => (answer = resolve)));
    vibe.export(probe).at('a').done();
    const request = get(url).on('error', () => {});
    await vi.waitUntil(() => probe.mock.calls.length > 0, 30_000);
    await new Promise((resolve) => request.destroy().on('close', resolve));
    answer(1);
    expect(await (await fetch(url)).text()).toContain('a 2\n');
    expect(errors).toEqual([]);
  });

  test('it listens on 127.0.0.1 unless told otherwise, and until destroy()', async () => {
    const { vibe, backend, url } = await setUpServer();
    const other = setUp(PrometheusBackend.builder().withPort(backend.port).withHost('127.0.0.2'));
    await other.vibe.ready();
    other.vibe
      .export(() => 1)
      .at('other')
      .done();
    expect(await (await fetch(url.replace('.1:', '.2:'))).text()).toContain('other 1');
    await vibe.destroy();
    await expect(fetch(url)).rejects.toThrow();
  });

  test('a port in use rejects ready(), and metrics() still works', async () => {
    const { backend } = await setUpServer();
    const { vibe, scrape } = setUp(PrometheusBackend.builder().withPort(backend.port));
    await expect(vibe.ready()).rejects.toThrow(`127.0.0.1:${backend.port}: the port is in use`);
    vibe
      .export(() => 1)
      .at('a')
      .done();
    expect(await scrape()).toEqual(['a 1']);
  });
});

describe("in the application's server", () => {
  test('Express mounts the handler, and there is no port', async () => {
    const { vibe, backend } = setUp();
    vibe
      .export(() => 1)
      .at('a')
      .done();
    const server = express().get('/internal/stats', backend.handler).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await Promise.all([once(server, 'listening'), vibe.ready()]);
    expect(await (await fetch(`http://127.0.0.1:${server.address().port}/internal/stats`)).text()).toContain('a 1\n');
    expect(backend.port).toBeUndefined();
  });

  test('Fastify takes the handler or the text', async () => {
    const { vibe, backend } = setUp();
    vibe
      .export(() => 1)
      .at('a')
      .done();
    const app = fastify()
      .get('/raw', (request, reply) => backend.handler(request.raw, reply.hijack().raw))
      .get('/text', async (_, reply) => reply.type(backend.contentType).send(await backend.metrics()));
    onTestFinished(() => app.close());
    const url = await app.listen({ port: 0, host: '127.0.0.1' });
    for (const path of ['/raw', '/text']) {
      const response = await fetch(url + path);
      expect([response.headers.get('content-type'), await response.text()]).toEqual([TEXT, await backend.metrics()]);
    }
  });
});

test.each([
  ['withPort', 65_536, 'The port must be a whole number from 0 to 65535, but is 65536'],
  ['withPort', '9464', "but is '9464'"],
  ['withHost', '', 'The host must be an address'],
  ['withInterval', 0.5, 'at least 1 ms'],
  ['withProbeTimeout', 'soon', 'The probe timeout must be a duration'],
])('%s(%j) is refused at once', (method, value, message) => {
  expect(() => PrometheusBackend.builder()[method](value)).toThrow(
    expect.objectContaining({ code: 'VIBE_INVALID_ARGUMENT', message: expect.stringContaining(message) }),
  );
});
