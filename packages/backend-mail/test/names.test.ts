import os from 'node:os';
import { expect, onTestFinished, test, vi } from 'vitest';
import { baseBuilder, connect } from './support/set-up.ts';

const headOf = ({ raw }) => raw.slice(0, raw.indexOf('\r\n\r\n'));
const ASCII = /^[\t\r\n -~]+$/;

test.each([
  ['shop-1.example.org', (builder) => builder, 'shop-1.example.org'],
  ['shop-7d9f8b6c5-x2x4z', (builder) => builder, 'example.test'],
  ['localhost.localdomain', (builder) => builder.withSender('app@bücher.test'), /^(xn--bcher-kva|bücher)\.test$/],
  ['shop', (builder) => builder.withSender('root@localhost'), 'vibe.invalid'],
  ['shop', (builder) => builder.withClientName('relay.example.org'), 'relay.example.org'],
  ['shop', (builder) => builder.withClientName('192.0.2.7'), '[192.0.2.7]'],
])('greeting %#, on the host %s', async (host, configure, name) => {
  const hostname = vi.spyOn(os, 'hostname').mockReturnValue(host);
  onTestFinished(() => hostname.mockRestore());
  const { vibe, mails, events } = await connect(configure);
  events.register('one');
  await vibe.destroy();
  expect(mails[0].client).toEqual(typeof name === 'string' ? name : expect.stringMatching(name));
});

test.each([
  [(builder) => builder.withClientName('shop\r\nRSET'), /client's name must be/],
  [(builder) => builder.withClientName('bücher\n.test'), /client's name must be/],
  [(builder) => builder.withClientName(''), /client's name must be/],
  [(builder) => builder.withDailyLimit(0), /daily limit must be/],
])('mistake %# is refused with its cause', (act, message) => {
  expect(() => act(baseBuilder())).toThrow(message);
});

test('with international domains, names and paths, every header is ASCII', async () => {
  const { vibe, mails, eventsAt } = await connect((builder) =>
    builder.withSender('Bücher <app@bücher.test>').addRecipient('運用 <ops@例え.test>'),
  );
  eventsAt('注文/失敗').register('one');
  await vibe.destroy();
  expect(headOf(mails[0])).toMatch(ASCII);
  expect(headOf(mails[0])).toMatch(/^Message-ID:\s+<[\da-f-]+@xn--bcher-kva\.test>/m);
});

test('a copy that is sent without SMTPUTF8 names no recipient who needs it', async () => {
  let tries = 0;
  const onRecipient = (address) => address.startsWith('ops') && ++tries === 1 && '451 Greylisted';
  const { vibe, mails, events } = await connect((builder) => builder.addRecipient('jörg@example.test'), {
    onRecipient,
  });
  events.register('one');
  await vibe.destroy();
  expect(mails.map(({ to }) => to)).toEqual([['jörg@example.test'], ['ops@example.test']]);
  expect(headOf(mails[0])).toContain('jörg@example.test');
  expect(headOf(mails[1])).toMatch(ASCII);
});
