import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect as connectTls } from 'node:tls';
import { inspect } from 'node:util';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { jdkProgram } from '../../../../test/support/jdk.ts';
import { JmxBackend } from '../../src/index.js';
import { holder } from '../fixtures.js';
import { connectJmx, eventually, java, serve, shareJvm } from '../java-fixture.js';
import { call, dial, exceptionOf, logIn, lookUp, NEW_CLIENT } from '../raw-client.js';

const folder = mkdtempSync(join(tmpdir(), 'vibe-jmx-'));
afterAll(() => rmSync(folder, { recursive: true }));
const store = join(folder, 'store.p12');
const passphrase = 'test-only';
const certificate = ['-keyalg', 'EC', '-dname', 'CN=test', '-ext', 'san=ip:127.0.0.1'];
execFileSync(jdkProgram('keytool'), ['-genkeypair', ...certificate, '-keystore', store, '-storepass', passphrase], {
  stdio: 'pipe',
});

// The one certificate is the server's, the client's, and what both trust.
const jvm = shareJvm(
  ['trustStore', 'keyStore'].flatMap((kind) => [
    `-Djavax.net.ssl.${kind}=${store}`,
    `-Djavax.net.ssl.${kind}Password=${passphrase}`,
  ]),
);
const tls = { pfx: readFileSync(store), passphrase };

const NAME = 'shop:name=pool';
const ops = { user: 'ops', password: 'pässword' };
const viewer = { user: 'viewer', password: 'look' };
const withUsers = (builder) =>
  builder.addUser(ops.user, ops.password, 'readwrite').addUser(viewer.user, viewer.password, 'readonly');
const denied = { javaClass: 'java.lang.SecurityException' };

async function connectAs(url, login = undefined) {
  const client = await connectJmx(jvm, url, login);
  onTestFinished(() => client.close());
  return client;
}

describe('logins', () => {
  test('only a right user and password get in', async () => {
    const { jmx } = await serve(withUsers);
    for (const login of [
      undefined,
      { ...ops, password: viewer.password },
      { ...ops, user: 'nobody' },
      { ...ops, password: '' },
    ]) {
      await expect(connectJmx(jvm, jmx.url, login)).rejects.toMatchObject(denied);
    }
    for (const shape of [
      java.objects([ops.user, ops.password]),
      java.strings([ops.user]),
      java.strings([ops.user, null]),
      ops.user,
    ]) {
      await expect(jvm.evaluate(java.static('Helpers.connect', jmx.url, shape))).rejects.toMatchObject(denied);
    }
    const client = await connectAs(jmx.url, ops);
    expect(await jvm.evaluate(java.call(client.connector, 'getConnectionId'))).toMatch(/ ops \d+$/);
  });

  test.each([
    ['a readonly user', withUsers, viewer],
    ['a readonly stranger', (builder) => withUsers(builder).allowAnonymous('readonly'), undefined],
  ])('%s reads and listens, but neither writes nor invokes', async (_, configure, login) => {
    const { jmx, server } = await serve(configure);
    const bean = holder({ size: ['int', 1] });
    const registration = server.register(NAME, bean);
    const client = await connectAs(jmx.url, login);
    const list = java.new(
      'javax.management.AttributeList',
      java.list([java.new('javax.management.Attribute', 'size', java.int(2))]),
    );
    await expect(client.set(NAME, 'size', java.int(2))).rejects.toMatchObject(denied);
    await expect(client.call('setAttributes', java.name(NAME), list)).rejects.toMatchObject(denied);
    await expect(client.invoke(NAME, 'echo', [java.int(2)])).rejects.toMatchObject(denied);
    expect(await client.get(NAME, 'size')).toBe(1);
    const { received } = await client.listen(NAME);
    registration.notify('pool', 'heard');
    await eventually(() => expect(received).toHaveLength(1));

    await (await connectAs(jmx.url, ops)).set(NAME, 'size', java.int(3));
    expect(bean.values.size).toBe(3);
  });

  test('no client may act as another user', async () => {
    const { jmx } = await serve(withUsers);
    const raw = await logIn(jmx.port, viewer);
    expect(await raw.call('getDefaultDomain', null)).toBe('DefaultDomain');
    expect(exceptionOf(await raw.call('getDefaultDomain', 'a subject'))).toMatch(/SecurityException.*delegation/);
  });

  test('a closed login is of no further use', async () => {
    const { jmx } = await serve(withUsers);
    const raw = await logIn(jmx.port, ops);
    await raw.call('close');
    expect(exceptionOf(await raw.call('getDefaultDomain', null))).toMatch(/NoSuchObjectException/);
  });
});

describe('TLS', () => {
  test('a Java client logs in over it, and gets large answers', async () => {
    const { jmx, server } = await serve((builder) => withUsers(builder).withTls(tls));
    server.register(NAME, holder({ text: ['string', 'x'.repeat(300_000)] }));
    expect(await (await connectAs(jmx.url, ops)).get(NAME, 'text')).toHaveLength(300_000);
  });

  test('the registry answers over it too, as JConsole first tries', async () => {
    const { jmx } = await serve((builder) => builder.withTls(tls));
    const factory = java.new('javax.rmi.ssl.SslRMIClientSocketFactory');
    const registry = java.static(
      'java.rmi.registry.LocateRegistry.getRegistry',
      '127.0.0.1',
      java.int(jmx.port),
      factory,
    );
    expect(await jvm.evaluate(java.call(registry, 'list'))).toEqual(['jmxrmi']);
  });

  test('a plain socket gets the registry and nothing else', async () => {
    const { jmx } = await serve((builder) => builder.withTls(tls));
    const socket = await dial(jmx.port);
    const serverId = await lookUp(socket);
    expect(exceptionOf(await socket.exchange(call(serverId, NEW_CLIENT, [null])))).toMatch(
      /AccessException.*needs TLS/,
    );
  });

  test('with requestCert, only a client with a trusted certificate gets in', async () => {
    const pem = execFileSync(jdkProgram('keytool'), [
      '-exportcert',
      '-rfc',
      '-keystore',
      store,
      '-storepass',
      passphrase,
    ]);
    const { jmx } = await serve((builder) => builder.withTls({ ...tls, ca: pem, requestCert: true }));
    expect(await (await connectAs(jmx.url)).call('getDefaultDomain')).toBe('DefaultDomain');
    const without = connectTls({ host: '127.0.0.1', port: jmx.port, ca: pem });
    await expect(dial(without)).rejects.toThrow('closed');
  });

  test('where it is off, a handshake is ended at once', async () => {
    const { jmx } = await serve();
    const [error] = await once(connectTls({ host: '127.0.0.1', port: jmx.port }), 'error');
    expect(error.code).toBe('ECONNRESET');
  });
});

describe('addresses', () => {
  test('a client is sent to the advertised address', async () => {
    let forwarded = 0;
    const forwarder = createServer((inner) => {
      const outer = connect(jmx.port, '127.0.0.1');
      forwarded++;
      inner
        .on('error', () => outer.destroy())
        .pipe(outer.on('error', () => inner.destroy()))
        .pipe(inner);
    });
    await once(forwarder.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void forwarder.close());
    const { port } = forwarder.address();
    const { jmx } = await serve((builder) => builder.withAdvertisedAddress('localhost', port));
    expect(jmx.url).toBe(`service:jmx:rmi:///jndi/rmi://localhost:${port}/jmxrmi`);
    const client = await connectAs(`service:jmx:rmi:///jndi/rmi://127.0.0.1:${jmx.port}/jmxrmi`);
    expect(await client.call('getDefaultDomain')).toBe('DefaultDomain');
    expect(forwarded).toBeGreaterThan(0);
  });

  test('a server on a wildcard sends a client to the address that it came to', async () => {
    const { jmx } = await serve((builder) => withUsers(builder).withHost('0.0.0.0'));
    const registry = java.static('java.rmi.registry.LocateRegistry.getRegistry', '127.0.0.1', java.int(jmx.port));
    expect(await jvm.evaluate(java.call(java.call(registry, 'lookup', 'jmxrmi'), 'toString'))).toContain(
      `[127.0.0.1:${jmx.port}]`,
    );
    expect(jmx.url).not.toContain('0.0.0.0');
  });

  test('a port in use is named, and port false opens none', async () => {
    const { jmx } = await serve();
    await expect(JmxBackend.builder().withPort(jmx.port).build().start()).rejects.toThrow(
      `127.0.0.1:${jmx.port}: the port is in use`,
    );
    const { jmx: closed } = await serve((builder) => builder.withPort(false));
    expect([closed.port, closed.url]).toEqual([undefined, undefined]);
  });
});

describe('set-up', () => {
  test.each([
    [(builder) => builder.withHost('0.0.0.0').build(), /addUser.*allowAnonymous/],
    [(builder) => builder.withPort('9010'), /whole number.*'9010'/],
    [(builder) => builder.withPort(65_536), /65536/],
    [(builder) => builder.withHost(''), /host name/],
    [(builder) => builder.withAdvertisedAddress('::'), /cannot dial/],
    [(builder) => builder.addUser('ops', undefined, 'readonly'), /password of ops is missing/],
    [
      (builder) => builder.addUser('ops', 'readonly', 'hunter2'),
      /^The role in addUser\(\) must be 'readonly' or 'readwrite'.$/,
    ],
    [(builder) => withUsers(withUsers(builder)), /added twice/],
    [(builder) => builder.allowAnonymous(), /role/],
    [(builder) => builder.withTls({ key: 'key.pem', cert: 'cert.pem' }), /contents of PEM files/],
    [(builder) => builder.withInterval('soon'), /interval.*'soon'/],
  ])('mistake %# is refused at once', (mistake, message) => {
    expect(() => mistake(JmxBackend.builder())).toThrow(
      expect.objectContaining({ code: 'VIBE_INVALID_ARGUMENT', message: expect.stringMatching(message) }),
    );
  });

  test('no secret shows in a builder or a backend', () => {
    const builder = withUsers(JmxBackend.builder()).withTls(tls);
    expect(inspect([builder, builder.build()], { depth: null, showHidden: true })).not.toMatch(/pässword|test-only/);
  });
});
