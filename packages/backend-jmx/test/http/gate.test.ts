import { onError } from '@vibe/api';
import { describe, expect, onTestFinished, test } from 'vitest';
import { JmxBackend } from '../../src/index.js';
import { holder } from '../fixtures.js';
import { basic, OPS, send, serve, startJolokia, VIEWER, withUsers } from '../jolokia/fixtures.js';

const whoAmI = (_request, response, { user = 'nobody', role }) => response.end(`${user} ${role}`);

async function listenTo(endpoint) {
  const listening = await endpoint.listen(0);
  onTestFinished(() => listening.close());
  return listening.url;
}

describe('who gets in', () => {
  test('with no user, its own loopback port is open, and a mounted handler says how to open it', async () => {
    const { jmx } = await startJolokia();
    const endpoint = jmx.guard(whoAmI);
    expect(endpoint.hasUsers).toBe(false);
    expect(await send(await listenTo(endpoint))).toMatchObject({ status: 200, text: 'nobody readwrite' });
    for (const handler of [endpoint.handler, jmx.handler]) {
      const refusal = await send(await serve(handler));
      expect(refusal.status).toBe(403);
      expect(refusal.text).toMatch(/addUser.*allowAnonymous/);
    }
  });

  test('with users, every way in asks for a login, and the handler learns who it is', async () => {
    const { jmx, url } = await startJolokia(withUsers);
    const endpoint = jmx.guard(whoAmI);
    expect(endpoint.hasUsers).toBe(true);
    const guarded = [await listenTo(endpoint), await serve(endpoint.handler)];
    for (const address of [url, await serve(jmx.handler), ...guarded]) {
      for (const headers of [{}, basic('ops', 'look'), basic('x', ''), { Authorization: 'Basic !' }]) {
        const refusal = await send(address, { headers });
        expect([refusal.status, refusal.headers['www-authenticate']]).toEqual([401, expect.stringMatching(/^Basic /)]);
      }
    }
    for (const address of guarded) {
      expect((await send(address, { headers: OPS })).text).toBe('ops readwrite');
      expect((await send(address, { headers: VIEWER })).text).toBe('viewer readonly');
    }
  });

  test('allowAnonymous gives its role to those with no login, but not to a wrong password', async () => {
    const { jmx } = await startJolokia((builder) => withUsers(builder).allowAnonymous('readonly'));
    const url = await serve(jmx.guard(whoAmI).handler);
    expect((await send(url)).text).toBe('nobody readonly');
    expect((await send(url, { headers: { Authorization: 'Bearer of-the-app' } })).text).toBe('nobody readonly');
    expect((await send(url, { headers: OPS })).text).toBe('ops readwrite');
    expect((await send(url, { headers: basic('ops', 'wrong') })).status).toBe(401);
  });

  test('a host beyond loopback is refused at once, unless there is a user', () => {
    expect(() => JmxBackend.builder().build().guard(whoAmI, { host: '0.0.0.0', name: 'The page' })).toThrow(
      /The page on 0.0.0.0.*addUser/,
    );
    expect(withUsers(JmxBackend.builder()).build().guard(whoAmI, { host: '0.0.0.0' }).hasUsers).toBe(true);
  });

  test('a guarded handler can pass a request on to Jolokia', async () => {
    const { jmx } = await startJolokia();
    const url = await listenTo(jmx.guard(jmx.handler));
    expect(JSON.parse((await send(`${url}/any?api=1`, { body: { type: 'version' } })).text).status).toBe(200);
  });

  test('a handler that fails is reported, and its client gets HTTP 500 without the reason', async () => {
    const { jmx } = await startJolokia();
    const errors = [];
    using listening = onError((error) => errors.push(error.message));
    const answer = await send(await listenTo(jmx.guard(() => Promise.reject(new Error('hidden')), { name: 'Page' })));
    expect(answer.status).toBe(500);
    expect(answer.text).not.toContain('hidden');
    expect(errors).toEqual([expect.stringMatching(/Page.*hidden/)]);
  });
});

describe('other sites', () => {
  test.each([
    { Origin: 'https://other.example' },
    { Origin: 'http://127.0.0.1:1' },
    { Origin: 'null' },
    { Referer: 'https://other.example/page' },
    { 'Sec-Fetch-Site': 'cross-site' },
    { 'Sec-Fetch-Site': 'same-site' },
    { Host: 'other.example' },
    { Host: 'other.example:80', Origin: 'http://other.example', 'Sec-Fetch-Site': 'same-origin' },
    { Host: '127.0.0.1.other.example' },
  ])('%j is refused, and changes nothing', async (headers) => {
    const { jmx, server, url } = await startJolokia((builder) => builder.allowAnonymous('readwrite'));
    const bean = holder({ size: ['int', 1] });
    server.register('a:name=B', bean);
    for (const address of [url, await serve(jmx.handler)]) {
      const body = { type: 'write', mbean: 'a:name=B', attribute: 'size', value: 2 };
      for (const answer of [
        await send(`${address}/write/a:name=B/size/2`, { headers }),
        await send(address, { headers, body }),
      ]) {
        expect(answer.status).toBe(403);
        expect(Object.keys(answer.headers).join()).not.toContain('access-control');
      }
    }
    expect(bean.values.size).toBe(1);
  });

  test('a Host that only ends in a loopback name is malformed', async () => {
    const { jmx, url } = await startJolokia((builder) => builder.allowAnonymous('readwrite'));
    for (const address of [url, await serve(jmx.handler)]) {
      expect((await send(address, { headers: { Host: 'other.example@localhost' } })).status).toBe(400);
    }
  });

  test('another site is not asked for a password, and gains nothing by one', async () => {
    const { url } = await startJolokia(withUsers);
    expect((await send(url, { headers: { Origin: 'https://other.example' } })).status).toBe(403);
    expect((await send(url, { headers: { ...OPS, Origin: 'https://other.example' } })).status).toBe(403);
    expect((await send(url, { headers: { ...OPS, Host: 'other.example' } })).status).toBe(403);
  });

  test.each([
    { Host: 'localhost:9999', Origin: 'http://localhost:9999', 'Sec-Fetch-Site': 'same-origin' },
    { Host: '[::1]:9999', Referer: 'http://[::1]:9999/page' },
    { Host: 'shop.localhost', 'Sec-Fetch-Site': 'none' },
    { Host: 'admin.example.org', Origin: 'https://admin.example.org' },
    { Origin: 'https://admin.example.org', 'Sec-Fetch-Site': 'same-origin' },
  ])('%j is our own', async (headers) => {
    const { url } = await startJolokia((builder) => builder.withPublicOrigin('https://Admin.example.org:443/'));
    expect((await send(url, { headers })).status).toBe(200);
  });

  test('a mounted handler behind a proxy needs no set-up for those who log in', async () => {
    const { jmx } = await startJolokia(withUsers);
    const headers = { ...OPS, Host: 'shop.example.org', Origin: 'https://shop.example.org' };
    expect((await send(await serve(jmx.handler), { headers })).status).toBe(200);
  });

  test.each([
    { 'Sec-Fetch-Site': 'none', 'Sec-Fetch-Dest': 'document' },
    { 'Sec-Fetch-Site': 'same-origin', 'Sec-Fetch-Dest': 'image' },
    { 'User-Agent': 'Mozilla/5.0' },
  ])('a GET that may come from a link (%j) reads, but does not write or invoke', async (headers) => {
    const { server, get } = await startJolokia(undefined, headers);
    server.register('a:name=B', holder({ size: ['int', 1] }));
    expect(await get('/write/a:name=B/size/2')).toMatchObject({ status: 403, error: expect.stringMatching(/POST/) });
    expect((await get('/exec/a:name=B/echo/2')).status).toBe(403);
    expect((await get('/read/a:name=B/size')).value).toBe(1);
  });

  test.each(['admin.example.org', '*', 'https://*.example.org', 'https://example.org/admin'])(
    '%s is not an origin',
    (origin) => expect(() => JmxBackend.builder().withPublicOrigin(origin)).toThrow(/takes a scheme and a host/),
  );
});
