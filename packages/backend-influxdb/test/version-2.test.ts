// InfluxDB 2.x itself is not run. These answers follow its documentation, and the source of 2.7.9 and 2.9.1.
import { AsyncLocalStorage } from 'node:async_hooks';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { loopbackCertificate } from '../../../test/support/certificate.ts';
import { serve } from './support/http-server.ts';
import { builderFor, eventually, monitor } from './support/set-up.ts';

const UNAUTHORIZED = { status: 401, body: { code: 'unauthorized', message: 'unauthorized access' } };
const basic = (text) => `Basic ${Buffer.from(text).toString('base64')}`;

function connect(url, configure = (builder) => builder) {
  const builder = builderFor(url)
    .withToken('s3cret-token==\n')
    .v2()
    .withBucket('b/1 &')
    .withOrganization('my org')
    .done();
  const context = monitor(configure(builder));
  const write = (...paths) =>
    paths.forEach((path) =>
      context.vibe
        .export(() => 1)
        .at(path)
        .done()
        .remove(),
    );
  return { ...context, write };
}

test('a write is a compressed POST with the token, below the prefix of the URL', async () => {
  const { url, requests } = await serve();
  const { vibe, write } = connect(`${url}/influx/`);
  write('m');
  await vibe.flush();
  expect(requests).toMatchObject([
    {
      method: 'POST',
      path: '/influx/api/v2/write',
      query: { org: 'my org', bucket: 'b/1 &', precision: 'ns' },
      headers: {
        authorization: 'Token s3cret-token==',
        'content-encoding': 'gzip',
        'user-agent': 'vibe',
      },
      text: expect.stringMatching(/^m value=1 \d{19}$/),
    },
  ]);
});

describe('a user and password', () => {
  async function serveWithSessions() {
    const state = { session: 1 };
    const server = await serve(({ path, headers }) => {
      const cookie = `influxdb-oss-session=${state.session}`;
      if (path !== '/api/v2/signin') return headers.cookie === cookie ? undefined : UNAUTHORIZED;
      if (headers.authorization !== basic('ann:p@ss/word')) return UNAUTHORIZED;
      return { headers: { 'set-cookie': `${cookie}; Path=/api/; HttpOnly; SameSite=Strict` } };
    });
    return { ...server, state };
  }

  test('sign in once, and again when the session has ended', async () => {
    const { url, requests, state } = await serveWithSessions();
    const { vibe, backend, write, errors } = connect(url, (builder) => builder.withAuthentication('ann', 'p@ss/word'));
    for (const session of [1, 1, 2]) {
      state.session = session;
      write('m');
      await vibe.flush();
    }
    expect(requests.map(({ path }) => path.slice(8))).toEqual(['signin', 'write', 'write', 'write', 'signin', 'write']);
    expect(backend.stats.read()).toEqual({ written: 3, queued: 0, dropped: 0, retries: 0 });
    expect(errors).toEqual([]);
  });

  test('may come in the URL', async () => {
    const { url } = await serveWithSessions();
    const builder = builderFor(url.replace('//', '//ann:p%40ss%2Fword@'));
    const { vibe, backend } = monitor(builder.v2().withBucket('b').withOrganization('o').done());
    vibe
      .export(() => 1)
      .at('m')
      .done()
      .remove();
    await vibe.flush();
    expect(backend.stats.read().written).toBe(1);
  });

  test('are named as the cause when they are wrong', async () => {
    const { url } = await serveWithSessions();
    const { write, errors } = connect(url, (builder) =>
      builder.withAuthentication('ann', 'wrong').withFlushTimeout(100),
    );
    write('m');
    await eventually(() =>
      expect(errors[0]?.message).toMatch(/401 \(unauthorized access\)\. Check the user and password/),
    );
  });
});

test.each([
  [422, 'failure writing points to database: partial write: field type conflict: input field "value" dropped=1', 1],
  [422, 'partial write: field type conflict dropped=1 for database: 0a1b for retention policy: autogen', 1],
  [422, 'schema conflict', 5],
  [400, "unable to parse 'bad value=': missing field value", 5],
  [400, 'a reason of its own', 6],
])('a %i that says "%s" costs the one line', async (status, message, requestCount) => {
  const { url, requests } = await serve(({ text }) =>
    text.includes('bad') ? { status, body: { message } } : undefined,
  );
  const { vibe, backend, write, errors } = connect(url);
  write('a', 'bad', 'c', 'd');
  await vibe.flush();
  expect(backend.stats.read()).toEqual({ written: 3, queued: 0, dropped: 1, retries: 0 });
  expect(errors).toMatchObject([{ message: expect.stringContaining(message) }]);
  expect(requests).toHaveLength(requestCount);
});

test.each([
  [429, () => '1'],
  [503, () => new Date(Date.now() + 2000).toUTCString()],
])('after a %i, Retry-After is honoured, in seconds or as a date', async (status, after) => {
  const { url, requests } = await serve(() =>
    requests.length === 1 ? { status, headers: { 'retry-after': after() } } : undefined,
  );
  const { vibe, backend, write } = connect(url);
  write('m');
  await vibe.flush();
  // A lower bound only, which load cannot break.
  expect(requests[1].at - requests[0].at).toBeGreaterThan(900);
  expect(backend.stats.read()).toEqual({ written: 1, queued: 0, dropped: 0, retries: 1 });
});

test.each([
  [{ status: 200, headers: { 'content-type': 'text/html' }, body: '<h1>Log in</h1>' }, /200.*check the URL/],
  [{ status: 302, headers: { location: '/login' } }, /302.*Redirects are not followed/],
  [
    { status: 400, body: '<html><h1>Plain HTTP sent to HTTPS port</h1></html>' },
    /400 \(Plain HTTP sent to HTTPS port\)/,
  ],
  [{ status: 403, body: { message: 'insufficient permissions for write' } }, /403.*may write to the bucket/],
  [{ status: 404, body: { message: 'bucket "b" not found' } }, /404 \(bucket "b" not found\)\. Create it/],
  [{ status: 500, body: 'could not handle Token s3cret-token==' }, /500 \(could not handle Token \*\*\*\)/],
])('the answer %j is reported, and the line is kept', async (answer, cause) => {
  let isMended = false;
  const { url } = await serve(() => (isMended ? undefined : answer));
  const { vibe, backend, write, errors } = connect(url);
  write('m');
  await eventually(() => expect(errors[0]?.message).toMatch(cause));
  isMended = true;
  await vibe.flush();
  expect(backend.stats.read()).toMatchObject({ written: 1, dropped: 0 });
  expect(inspect([errors, backend], { depth: 10, showHidden: true })).not.toContain('s3cret');
});

test('a server that needs an organization is told from one that refuses lines', async () => {
  const { url } = await serve(() => ({
    status: 400,
    body: { code: 'invalid', message: 'Please provide either orgID or org' },
  }));
  const { backend, write, errors } = connect(url, (builder) =>
    builder.withFlushTimeout(100).v2().withBucket('b').done(),
  );
  write('a', 'b');
  await eventually(() => expect(errors[0]?.message).toContain('call withOrganization()'));
  expect(backend.stats.read()).toMatchObject({ queued: 2, dropped: 0 });
});

test('an endless answer is cut off', async () => {
  const server = createServer((_, response) => {
    const more = () => response.write(Buffer.alloc(1 << 20, 'x'));
    response.writeHead(503).on('drain', more);
    more();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const { write, errors } = connect(`http://127.0.0.1:${server.address().port}`, (b) => b.withFlushTimeout(100));
  write('m');
  await eventually(() => expect(errors[0]?.message).toContain('answered 503 (xxx'));
});

test("its sockets belong to no request, and its agent is marked as Vibe's", async () => {
  const { url } = await serve();
  const context = new AsyncLocalStorage();
  const seen = [];
  const watch = ({ request }) => seen.push([context.getStore(), request.agent[Symbol.for('vibe.own')]]);
  subscribe('http.client.response.finish', watch);
  onTestFinished(() => void unsubscribe('http.client.response.finish', watch));
  const { vibe, write } = connect(url);
  await context.run('a request', () => (write('m'), vibe.flush()));
  expect(seen).toEqual([[undefined, true]]);
});

test('a kept connection that the server has closed is no outage', async () => {
  const { url, requests } = await serve(({ socket }) => void (requests.length === 2 && socket.destroy()));
  const { vibe, backend, write, errors } = connect(url);
  for (const path of ['a', 'b']) {
    write(path);
    await vibe.flush();
  }
  expect(requests[1].socket).toBe(requests[0].socket);
  expect(backend.stats.read()).toMatchObject({ written: 2, retries: 0 });
  expect(errors).toEqual([]);
});

test('a private CA is trusted only where it is given', async () => {
  const { url } = await serve(undefined, loopbackCertificate());
  const trusting = connect(url, (builder) => builder.withTls({ ca: loopbackCertificate().cert }));
  const wary = connect(url, (builder) => builder.withFlushTimeout(100));
  [trusting, wary].forEach(({ write }) => write('m'));
  await eventually(() => expect(trusting.backend.stats.read().written).toBe(1));
  await eventually(() => expect(wary.errors[0]?.message).toMatch(/self-signed certificate/));
});
