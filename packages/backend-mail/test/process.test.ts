import { expect, onTestFinished, test } from 'vitest';
import { loopbackCertificate } from '../../../test/support/certificate.ts';
import { runScript, startNode } from '../../../test/support/child.ts';
import { startSilentServer } from '../../../test/support/silent-server.ts';
import { startSmtp } from '../../../test/support/smtp.ts';
import { connect, eventsIn, eventually } from './support/set-up.ts';

const program = (port, configure, body) => `
  import { Events, onError, Vibe } from '@vibe/api';
  import { MailBackend } from '@vibe/backend-mail';
  const backend = MailBackend.builder().withSender('app@example.test').addRecipient('ops@example.test')
    .withSmtpServer('127.0.0.1', ${port})${configure}.build();
  const events = Events.builder().withSeverity('ERROR').build();
  Vibe.builder().withBackend(backend).build().export(events).at('failed').done();
  const reports = [];
  onError(({ message }) => reports.push(message));
  process.on('exit', () => console.log(JSON.stringify({ reports, stats: backend.stats.read() })));
  ${body}`;

test('a process that runs out of work sends its mails and the last digest, and then exits', async () => {
  const server = await startSmtp();
  onTestFinished(() => server.stop());
  const configure = `.withRateLimit(2, '1h').withFlushTimeout('40s')`;
  const { code, stdout } = await runScript(
    program(server.port, configure, 'for (let i = 0; i < 50; i++) events.register(i);'),
  );
  expect([code, JSON.parse(stdout).reports, server.mails.length, eventsIn(server.mails)]).toEqual([0, [], 3, 50]);
});

test("the last digest goes out at the end even past the day's limit", async () => {
  const server = await startSmtp();
  onTestFinished(() => server.stop());
  const configure = `.withDailyLimit(2).withFlushTimeout('40s')`;
  await runScript(program(server.port, configure, 'for (let i = 0; i < 50; i++) events.register(i);'));
  expect([server.mails.length, eventsIn(server.mails)]).toEqual([3, 50]);
});

test('a confirmation that is awaited apart does not keep the process alive', async () => {
  let count = 0;
  const server = await startSmtp({ onMail: () => (++count === 1 ? new Promise(() => {}) : undefined) });
  onTestFinished(() => server.stop());
  const body = `events.register('one'); events.register('two'); process.stdin.resume();`;
  const source = program(server.port, '.withFlushTimeout(500)', body);
  const { child, exited } = startNode(['--input-type=module', '--eval', source]);
  await eventually(() => expect(server.mails).toHaveLength(1));
  child.stdin.end();
  const { code, stdout } = await exited;
  expect([code, JSON.parse(stdout).stats, count]).toEqual([0, { sent: 1, queued: 0, dropped: 1, retries: 0 }, 2]);
});

async function silent(greeting) {
  const server = await startSilentServer(greeting);
  return { ...server, hasStalled: () => server.openConnections() > 0 };
}

async function stallsAtTheMail(tls) {
  let hasMail = false;
  const server = await startSmtp({ tls, onMail: () => new Promise(() => (hasMail = true)) });
  return { ...server, hasStalled: () => hasMail };
}

const trusting = (implicit) => `.withTls(${JSON.stringify({ implicit, ca: loopbackCertificate().cert })})`;

test.each([
  ['never greets', () => silent(''), ''],
  ['never ends its greeting', () => silent('220-wait\r\n'), ''],
  ['only greets', () => silent('220 hello\r\n'), ''],
  ['never shakes hands', () => silent(''), trusting(true)],
  ['stalls at the mail, after STARTTLS', () => stallsAtTheMail('starttls'), trusting(false)],
  ['stalls at the mail, over implicit TLS', () => stallsAtTheMail('implicit'), trusting(true)],
])('a server that %s does not keep the process alive, and the loss is told', async (_, start, configure) => {
  const server = await start();
  onTestFinished(() => server.stop());
  const source = program(
    server.port,
    `${configure}.withFlushTimeout(100)`,
    `events.register('one'); process.stdin.resume();`,
  );
  const { child, exited } = startNode(['--input-type=module', '--eval', source]);
  await eventually(() => expect(server.hasStalled()).toBe(true));
  child.stdin.end();
  const { code, stdout } = await exited;
  // Had the process waited for the send, that would have timed out and counted as a retry.
  expect({ code, ...JSON.parse(stdout) }).toEqual({
    code: 0,
    stats: { sent: 0, queued: 0, dropped: 1, retries: 0 },
    reports: [
      expect.stringContaining('deadline of a flush'),
      'Mail: Closed, and lost 1 mail: the server did not answer in time',
    ],
  });
});

test('destroy() closes the connection to a stalled server', async () => {
  const server = await silent('220 hello\r\n');
  onTestFinished(() => server.stop());
  const { vibe, events } = await connect((builder) =>
    builder.withSmtpServer('127.0.0.1', server.port).withFlushTimeout(100),
  );
  events.register('one');
  await eventually(() => expect(server.openConnections()).toBe(1));
  await vibe.destroy();
  await eventually(() => expect(server.openConnections()).toBe(0));
});
