import { createTransport } from 'nodemailer';
import { expect, onTestFinished, test } from 'vitest';
import { startSmtp } from '../../../test/support/smtp.ts';
import { baseBuilder, connect, eventually, monitor } from './support/set-up.ts';

const withSecondRecipient = (builder) => builder.addRecipient('second@example.test');
const deliveries = (mails) =>
  mails.flatMap(({ to, text }) => to.map((address) => `${address[0]}:${text.split(/\s+/)[2]}`));

test('a greylisted mail is tried again, and arrives once', async () => {
  let tries = 0;
  const { vibe, backend, mails, events, errors } = await connect(undefined, {
    onRecipient: () => ++tries < 3 && '451 Greylisted',
  });
  events.register('one');
  await vibe.destroy();
  expect(deliveries(mails)).toEqual(['o:one']);
  expect(backend.stats.read()).toEqual({ sent: 1, queued: 0, dropped: 0, retries: 2 });
  expect(errors).toMatchObject([{ message: expect.stringMatching(/try again.*ops@example.test.*451 Greylisted/) }]);
});

test('a greylisted recipient holds up nobody else, and each gets each mail once', async () => {
  let isListed = true;
  const onRecipient = (address) => isListed && address.startsWith('second') && '450 Greylisted';
  const { vibe, backend, mails, events } = await connect(withSecondRecipient, { onRecipient });
  events.register('one');
  events.register('two');
  await eventually(() => expect(deliveries(mails)).toEqual(['o:one', 'o:two']));
  isListed = false;
  await vibe.destroy();
  expect(deliveries(mails)).toEqual(['o:one', 'o:two', 's:one', 's:two']);
  expect(backend.stats.read()).toMatchObject({ queued: 0, dropped: 0 });
});

test('a refused recipient is reported, and the others get the mail once', async () => {
  const onRecipient = (address) => address.startsWith('second') && '550 No such user';
  const { vibe, backend, mails, events, errors } = await connect(withSecondRecipient, { onRecipient });
  events.register('one');
  await vibe.destroy();
  expect(deliveries(mails)).toEqual(['o:one']);
  expect(backend.stats.read()).toEqual({ sent: 1, queued: 0, dropped: 0, retries: 0 });
  expect(errors).toMatchObject([
    { message: expect.stringContaining('second@example.test was refused (550 No such user)') },
  ]);
});

test('where one is refused and the other greylisted, only the other is tried again', async () => {
  const asked = [];
  const onRecipient = (address) =>
    asked.push(address[0]) < 3 && address[0] === 'o' ? '451 Later' : address[0] === 's' && '550 No';
  const { vibe, mails, events, errors } = await connect(withSecondRecipient, { onRecipient });
  events.register('one');
  await vibe.destroy();
  expect([asked, deliveries(mails)]).toEqual([['o', 's', 'o'], ['o:one']]);
  expect(errors[0].message).toContain('second@example.test was refused (550 No)');
});

test.each([
  ['all its recipients', (refuse) => ({ onRecipient: refuse })],
  ['its content', (refuse) => ({ onMail: refuse })],
])('a mail that is refused for %s is dropped and reported, and the next one goes', async (_, options) => {
  let tries = 0;
  const { vibe, backend, mails, events, errors } = await connect(
    undefined,
    options(() => ++tries === 1 && '554 Not this one'),
  );
  events.register('one');
  events.register('two');
  await vibe.destroy();
  expect(deliveries(mails)).toEqual(['o:two']);
  expect(backend.stats.read()).toEqual({ sent: 1, queued: 0, dropped: 1, retries: 0 });
  expect(errors).toMatchObject([
    { message: expect.stringMatching(/Dropped 1 mail.*554 Not this one.*orders\/failed/) },
  ]);
});

test('after a dropped connection the mail is sent again, under the same Message-ID', async () => {
  const ids = [];
  const onMail = ({ headers }) => ids.push(headers.get('message-id')) === 1 && (server.dropConnections(), '451 Gone');
  const { vibe, backend, server, mails, events } = await connect(undefined, { onMail });
  events.register('one');
  await vibe.destroy();
  expect([deliveries(mails), ids]).toEqual([['o:one'], [ids[0], ids[0]]]);
  expect(backend.stats.read()).toEqual({ sent: 1, queued: 0, dropped: 0, retries: 1 });
});

test('mails wait for a server that is down, and arrive in order', async () => {
  const { server, mails, events, errors } = await connect();
  await server.stop();
  events.register('one');
  events.register('two');
  await eventually(() => expect(errors[0]?.message).toMatch(/127\.0\.0\.1:\d+.*ECONNREFUSED/));
  await server.restart();
  await eventually(() => expect(deliveries(mails)).toEqual(['o:one', 'o:two']));
});

test("the user's own transport is used, and its refusals are read", async () => {
  const server = await startSmtp({ onRecipient: (address) => address.startsWith('second') && '550 No' });
  onTestFinished(() => server.stop());
  const transport = createTransport({ host: server.host, port: server.port });
  const { vibe, events, errors } = monitor(withSecondRecipient(baseBuilder()).withTransport(transport));
  events.register('one');
  await vibe.destroy();
  expect(deliveries(server.mails)).toEqual(['o:one']);
  expect(errors[0].message).toContain('second@example.test was refused');
});
