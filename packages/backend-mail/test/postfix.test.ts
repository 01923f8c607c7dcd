import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { canRunPostfix, startPostfix } from '../../../test/support/postfix.ts';
import { baseBuilder, eventually, monitor } from './support/set-up.ts';

describe.runIf(canRunPostfix || process.env.CI)("Debian's Postfix", () => {
  let postfix;
  beforeAll(async () => {
    postfix = await startPostfix([
      'smtpd_helo_restrictions = reject_invalid_helo_hostname, reject_non_fqdn_helo_hostname',
      'header_checks = regexp:{ {/^Subject: never/ REJECT 4.7.1 The filter failed} }',
    ]);
  });
  afterAll(() => postfix?.stop());

  const local = () => baseBuilder().withSmtpServer('localhost', postfix.port).withSubject('{message}');
  const delivered = (subject) => postfix.mails().filter((text) => text.includes(`\nSubject: ${subject}\n`));

  test('takes mail at localhost as it is installed, over TLS', async () => {
    const { vibe, events, errors } = monitor(local());
    events.register('plain');
    await vibe.destroy();
    expect(errors).toEqual([]);
    await eventually(() => expect(delivered('plain')).toEqual([expect.stringContaining('with ESMTPS')]));
  });

  test('is not trusted where TLS was asked for', async () => {
    const { events, errors } = monitor(local().withTls().withFlushTimeout(100));
    events.register('verified');
    await eventually(() => expect(errors[0]?.message).toMatch(/self-signed/));
  });

  test('gets later mails while it defers one', async () => {
    const { backend, events, errors } = monitor(local().withFlushTimeout(100));
    events.register('never');
    events.register('later');
    await eventually(() => expect(delivered('later')).toHaveLength(1));
    await eventually(() => expect(errors[0]?.message).toMatch(/try again.*451 4.7.1 The filter failed/));
    expect(backend.stats.read()).toMatchObject({ sent: 1, queued: 1, dropped: 0 });
  });

  test('takes international addresses', async () => {
    const { vibe, events, errors } = monitor(local().withSender('app@bücher.test').addRecipient('jörg@example.test'));
    events.register('international');
    await vibe.destroy();
    expect(errors).toEqual([]);
    await eventually(() =>
      expect(delivered('international')).toEqual(Array(2).fill(expect.stringContaining('UTF8SMTPS'))),
    );
  });
});
