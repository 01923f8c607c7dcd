import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { loopbackCertificate } from '../../../test/support/certificate.ts';
import { connect, eventually } from './support/set-up.ts';

const login = { user: 'app', password: 'hunter2-pä$$' };
const ca = loopbackCertificate().cert;
/** On loopback, but not one of the names that count as this host. */
const ANOTHER_HOST = '127.0.0.2';

async function send(configure, serverOptions) {
  const withLogin = (builder) => configure(builder.withAuthentication(login.user, login.password));
  const context = await connect(withLogin, { login, ...serverOptions });
  context.events.register('one');
  return context;
}

test.each([
  ['in clear on this host', (builder) => builder, {}, false],
  ['over TLS on this host, whatever the certificate', (builder) => builder, { tls: 'starttls' }, true],
  ['with STARTTLS', (builder) => builder.withTls({ ca }), { tls: 'starttls' }, true],
  ['with implicit TLS', (builder) => builder.withTls({ ca, implicit: true }), { tls: 'implicit' }, true],
  [
    'in clear to another host, if the user says so',
    (builder) => builder.withoutTls(),
    { host: ANOTHER_HOST, tls: 'starttls' },
    false,
  ],
])('it logs in %s', async (_, configure, serverOptions, secure) => {
  const { vibe, server, mails, errors } = await send(configure, serverOptions);
  await vibe.destroy();
  expect([server.logins, errors]).toEqual([[{ user: 'app', secure }], []]);
  expect(mails).toMatchObject([{ user: 'app', secure }]);
});

test.each([
  ['another host that has no TLS', (builder) => builder, { host: ANOTHER_HOST }, /offers no TLS.*withoutTls/],
  ['a server without the TLS that was asked for', (builder) => builder.withTls(), {}, /offers no TLS/],
  [
    'an unknown CA, by STARTTLS',
    (builder) => builder,
    { host: ANOTHER_HOST, tls: 'starttls' },
    /self-signed.*withTls\({ ca }\)/,
  ],
  [
    'an unknown CA on this host, if TLS was asked for',
    (builder) => builder.withTls(),
    { tls: 'starttls' },
    /self-signed/,
  ],
  [
    'an unknown CA, by implicit TLS',
    (builder) => builder.withTls({ implicit: true }),
    { tls: 'implicit' },
    /self-signed/,
  ],
  [
    "another host's certificate",
    (builder) => builder.withTls({ ca }),
    { host: ANOTHER_HOST, tls: 'starttls' },
    /does not match/,
  ],
  ['a server that does not start with TLS', (builder) => builder.withTls({ implicit: true }), {}, /implicit: false/],
])('the password does not go to %s', async (_, configure, serverOptions, cause) => {
  const { server, errors } = await send((builder) => configure(builder.withFlushTimeout(100)), serverOptions);
  await eventually(() => expect(errors[0]?.message).toMatch(cause));
  expect([server.logins, server.mails]).toEqual([[], []]);
});

test.each([
  [{ login: { user: 'app', password: 'other' } }, /535.*Check the user and password/],
  [{ onMail: () => `554 You said ${Buffer.from(login.password).toString('base64')}` }, /554 You said \*\*\*/],
])('an error names the cause and never the password', async (serverOptions, cause) => {
  const { vibe, backend, errors } = await send((builder) => builder, serverOptions);
  await vibe.destroy();
  expect(errors).toMatchObject([{ message: expect.stringMatching(cause) }]);
  expect(inspect([errors, backend], { depth: Infinity, showHidden: true })).not.toContain('hunter2');
});
