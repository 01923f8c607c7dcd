import { Events, EventSeverity, onError, Vibe } from '@vibe/api';
import { MailBackend } from '@vibe/backend-mail';
import { onTestFinished, vi } from 'vitest';
import { startSmtp } from '../../../../test/support/smtp.ts';

export const eventually = (check) => vi.waitFor(check, { timeout: 45_000, interval: 25 });

export function baseBuilder() {
  return MailBackend.builder().withSender('app@example.test').addRecipient('ops@example.test').withFlushTimeout('40s');
}

/** A Vibe with this backend, errors to register at `orders/failed`, and what is reported during the test. */
export function monitor(builder) {
  const errors = [];
  const listening = onError((error) => errors.push(error));
  const backend = builder.build();
  const vibe = Vibe.builder().withBackend(backend).build();
  onTestFinished(() => vibe.destroy().finally(() => listening.release()));
  function eventsAt(path, tags = {}) {
    const events = Events.builder().withSeverity(EventSeverity.ERROR).build();
    vibe.export(events).at(path).withTags(tags).done();
    return events;
  }
  return { vibe, backend, errors, eventsAt, events: eventsAt('orders/failed') };
}

/** The same, with an SMTP server. */
export async function connect(configure = (builder) => builder, serverOptions = {}) {
  const server = await startSmtp(serverOptions);
  onTestFinished(() => server.stop());
  return { server, mails: server.mails, ...monitor(configure(baseBuilder().withSmtpServer(server.host, server.port))) };
}

/** How many events these mails stand for, by what a reader sees. */
export function eventsIn(mails) {
  const counts = mails.flatMap(({ subject, text }) =>
    subject.startsWith('Digest') ? [...text.matchAll(/^(\d+) +[A-Z]+ +\S/gm)].map(([, count]) => Number(count)) : 1,
  );
  return counts.reduce((sum, count) => sum + count, 0);
}
