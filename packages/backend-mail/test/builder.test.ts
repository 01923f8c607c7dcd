import { inspect } from 'node:util';
import { MailBackend } from '@vibe/backend-mail';
import { expect, test } from 'vitest';
import { baseBuilder, connect } from './support/set-up.ts';

const complete = () => baseBuilder().withSmtpServer('localhost');

test.each([
  'nonsense',
  '',
  'a@example.test, nonsense',
  'a@example.test, b@example.test',
  'a@example.test, B <b@example.test>',
  'a b@example.test',
  'a@example.test\r\nBcc: b@example.test',
  'a@example..test',
  'a@b@example.test',
  'Ann <nonsense>',
  42,
])('build() refuses the address %j', (address) => {
  expect(() => complete().addRecipient(address).build()).toThrow(/A recipient must be one address/);
  expect(() => complete().withSender(address).build()).toThrow(/The sender must be one address/);
});

test('addresses may have names and other scripts, and one that is added twice counts once', async () => {
  const addresses = [
    "o'neil+alerts@example.test",
    '"Ops, EU" <eu@example.test>',
    'Zoë <zoë@example.test>',
    'root@localhost',
    'ops@example.test',
  ];
  const { vibe, mails, events } = await connect((builder) =>
    addresses.reduce((b, address) => b.addRecipient(address), builder),
  );
  events.register('one');
  await vibe.flush();
  expect(mails[0].to).toEqual([
    'ops@example.test',
    "o'neil+alerts@example.test",
    'eu@example.test',
    'zoë@example.test',
    'root@localhost',
  ]);
});

test.each([
  [() => MailBackend.builder().build(), /needs a sender/],
  [() => MailBackend.builder().withSender('a@b').build(), /needs a recipient/],
  [() => baseBuilder().build(), /needs a server/],
  [() => complete().withSubject('{sevrity}').build(), /has {sevrity}, but may only have {severity}/],
  [() => complete().withSubject('{tags.}').build(), /has {tags\.}/],
  [() => complete().withSubject('{path').build(), /has {,/],
  [() => complete().withSmtpServer('smtp://app:hunter2@localhost'), /SMTP server must be a host's name/],
  [() => complete().withSmtpServer('localhost:587'), /SMTP server must be/],
  [() => complete().withSmtpServer('localhost', '587'), /port must be a number/],
  [() => complete().withAuthentication('app', undefined), /password must be/],
  [() => complete().withMinimumSeverity('FATAL'), /one of DEBUG.*FATAL/],
  [() => complete().withRateLimit(0, '1m'), /rate limit must be/],
  [() => complete().withRateLimit(1, 'minute'), /period must be/],
  [() => complete().withTransport({ auth: { pass: 'hunter2' } }), /must have a sendMail/],
  [
    () =>
      complete()
        .withTransport({ sendMail() {} })
        .build(),
    /set on that transport/,
  ],
])('mistake %# is refused with its cause', (act, message) => {
  expect(act).toThrow(expect.objectContaining({ name: 'VibeError', code: 'VIBE_INVALID_ARGUMENT' }));
  expect(act).toThrow(message);
  expect(act).not.toThrow('hunter2');
});

test('a builder does not show the password', () => {
  expect(inspect(complete().withAuthentication('app', 'hunter2'), { depth: Infinity, showHidden: true })).not.toContain(
    'hunter2',
  );
});
