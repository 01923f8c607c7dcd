import { once } from 'node:events';
import { createServer } from 'node:http';
import http2 from 'node:http2';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { setUp, setUpServer } from './support/set-up.ts';

const within = (url, seconds) => fetch(url, { headers: { 'x-prometheus-scrape-timeout-seconds': seconds } });

/** The probe timeout is so long that a test would fail by its own, were a scrape to wait for it. */
async function setUpHanging() {
  const context = await setUpServer(PrometheusBackend.builder().withProbeTimeout('1h'));
  const hangs = vi.fn(() => new Promise(() => {}));
  context.vibe.export(hangs).at('hangs').done();
  context.vibe
    .export(async () => 1)
    .at('quick')
    .done();
  return { ...context, hangs };
}

describe("the scraper's deadline", () => {
  test('leaves out the probes that are late, and says so once', async () => {
    const { url, errors } = await setUpHanging();
    for (let i = 0; i < 2; i++) expect((await (await within(url, '0.2')).text()).match(/^\w.*/gm)).toEqual(['quick 1']);
    expect(errors).toEqual([expect.stringMatching(/^The probe of hangs: no answer within the scraper's deadline/)]);
  });

  test('holds behind a scrape that has more time', async () => {
    const { url, hangs } = await setUpHanging();
    const patient = fetch(url);
    await vi.waitUntil(() => hangs.mock.calls.length > 0, 30_000);
    expect(await (await within(url, '0.2')).text()).toContain('quick 1');
    expect((await patient).status).toBe(200);
  });

  test.each(['soon', '0', '-1'])('is none where the header says %s', async (seconds) => {
    const { vibe, url } = await setUpServer();
    vibe
      .export(() => new Promise((resolve) => setTimeout(resolve, 50, 1)))
      .at('slow')
      .done();
    expect(await (await within(url, seconds)).text()).toContain('slow 1');
  });
});

test.each([
  ['GET http://example.test/metrics HTTP/1.1\r\nHost: example.test', 200],
  ['GET /metrics HTTP/1.1\r\nHost: a\r\nHost: b', 400],
  ['DELETE /metrics HTTP/1.1\r\nHost: a', 405],
])('%j is %i', async (head, status) => {
  const { backend } = await setUpServer();
  expect(await text(connect(backend.port, '127.0.0.1').end(`${head}\r\nConnection: close\r\n\r\n`))).toContain(
    `HTTP/1.1 ${status}`,
  );
});

test('a refusal reaches a client that is still sending', async () => {
  const { url } = await setUpServer();
  expect((await fetch(url, { method: 'POST', body: Buffer.alloc(20_000_000) })).status).toBe(405);
});

test('the handler serves HTTP/2', async () => {
  const { vibe, backend } = setUp();
  vibe
    .export(() => 1)
    .at('a')
    .done();
  const server = http2.createServer(backend.handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const client = http2.connect(`http://127.0.0.1:${server.address().port}`);
  onTestFinished(() => void client.close(() => server.close()));
  expect(await text(client.request())).toContain('a 1\n');
});

test('once its Vibe is destroyed, it does not answer as if all were well', async () => {
  const { vibe, backend } = setUp();
  const server = createServer(backend.handler).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await Promise.all([once(server, 'listening'), vibe.destroy()]);
  const response = await fetch(`http://127.0.0.1:${server.address().port}`);
  expect([response.status, await response.text()]).toEqual([503, expect.stringContaining('destroyed')]);
  await expect(backend.metrics()).rejects.toMatchObject({ code: 'VIBE_DESTROYED' });
});

test('a port that is taken is served once it is free', async () => {
  const old = await setUpServer();
  const { vibe } = setUp(PrometheusBackend.builder().withPort(old.backend.port));
  vibe
    .export(() => 1)
    .at('successor')
    .done();
  await expect(vibe.ready()).rejects.toThrow(/in use/);
  await old.vibe.destroy();
  await vi.waitFor(async () => expect(await (await fetch(old.url)).text()).toContain('successor 1'), 30_000);
});
