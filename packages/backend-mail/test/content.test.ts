import { hostname } from 'node:os';
import { Check, Conditions, EventSeverity } from '@vibe/api';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { connect, eventually } from './support/set-up.ts';

test('a mail tells when, where and what, as text and as HTML', async () => {
  const { vibe, backend, mails, eventsAt } = await connect((builder) =>
    builder.withSender('Shop, EU <shop@example.test>'),
  );
  const error = Object.assign(new Error('Card declined', { cause: new Error('Gateway timeout') }), { order: 4711 });
  eventsAt('payments/failed', { region: 'eu-west' }).register(error);
  error.order = 0;
  await vibe.flush();

  expect(mails).toMatchObject([
    { from: 'shop@example.test', to: ['ops@example.test'], subject: 'ERROR event for payments/failed' },
  ]);
  const [{ text, html, headers }] = mails;
  for (const part of [text, html]) {
    for (const fact of [
      'Card declined',
      'Gateway timeout',
      'content.test.ts',
      '4711',
      'payments/failed',
      'eu-west',
      hostname(),
    ]) {
      expect(part).toContain(fact);
    }
    expect(part).toMatch(/\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3} UTC/);
  }
  expect(Object.fromEntries(headers)).toMatchObject({
    'x-vibe-severity': 'ERROR',
    'x-vibe-path': 'payments/failed',
    'auto-submitted': 'auto-generated',
    from: { value: [{ name: 'Shop, EU' }] },
  });
  expect(backend.stats.read()).toEqual({ sent: 1, queued: 0, dropped: 0, retries: 0 });
});

test('a mail goes out with no flush, and only from the minimum severity on', async () => {
  const { mails, events } = await connect((builder) => builder.withMinimumSeverity(EventSeverity.WARN));
  for (const severity of Object.values(EventSeverity)) events.register('x', severity);
  await eventually(() =>
    expect(mails.map(({ subject }) => subject.split(' ')[0])).toEqual(['WARN', 'ERROR', 'CRITICAL']),
  );
});

test('the subject is filled in once, and a missing tag is empty', async () => {
  const template = '{severity}|{path}|{message}|{host}|{tags.zone}|{tags.constructor}|';
  const { vibe, mails, eventsAt } = await connect((builder) => builder.withSubject(template));
  eventsAt('a', { zone: '注文' }).register('{path} $&\r\nsecond');
  await vibe.flush();
  expect(mails[0].subject).toBe(`ERROR|a|{path} $& second|${hostname()}|注文||`);
});

test('a check is mailed when it is met, repeats and is resolved, if its severity is high enough', async () => {
  const { vibe, mails } = await connect((builder) => builder.withRateLimit(1000, '1m'));
  let load = 0.95;
  const busy = () =>
    Check.builder()
      .whenProbe(() => load)
      .withCheckInterval(50)
      .is(Conditions.above(0.9));
  vibe
    .export(busy().whenMetRepeatEvery(200).withSeverity(EventSeverity.ERROR).build())
    .at('busy')
    .withDescription('See the runbook')
    .done();
  vibe.export(busy().withSeverity(EventSeverity.WARN).build()).at('mild').done();
  vibe.export(busy().build()).at('plain').done();
  await eventually(() => expect(mails.length).toBeGreaterThan(1));
  load = 0.1;
  await vibe.destroy();

  const [met, repeat, resolved] = [mails[0], mails[1], mails.at(-1)];
  expect(new Set(mails.slice(0, -1).map(({ subject }) => subject))).toEqual(new Set(['ERROR event for busy']));
  expect(met.text).toMatch(/is met \(value: 0\.95\)[^]*See the runbook/);
  expect(repeat.text).toMatch(/still met[^]*Since:/);
  expect(resolved).toMatchObject({ subject: 'Resolved: ERROR event for busy', text: expect.stringContaining('0.1') });
});

test('the reminder of a check that is not met does not look like an alert', async () => {
  const { vibe, mails } = await connect();
  const check = Check.builder()
    .whenSupplier(() => false)
    .withCheckInterval(50)
    .done();
  vibe.export(check.whenUnmetRepeatEvery(100).withSeverity(EventSeverity.ERROR).build()).at('down').done();
  await eventually(() => expect(mails[0]?.subject).toBe('Still clear: ERROR event for down'));
});

test('circular and huge data make a mail of a bounded size', async () => {
  const { vibe, mails, events } = await connect();
  const data = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`key${index}`, 'x'.repeat(5000)]));
  events.register(Object.assign(data, { key0: data }));
  events.register('y'.repeat(5e6));
  await vibe.flush();
  expect(mails[0].text).toContain('Circular');
  expect(mails.map(({ raw }) => raw.length < 60_000)).toEqual([true, true]);
});

test('no text adds a header, a recipient, a fact or an element, in a mail or in a digest', async () => {
  const pieces = [
    '\r\nBcc: x@example.test',
    '\nX-Forged: 1',
    '\r\n\r\n',
    '\r\n.\r\n',
    '\nHost: forged',
    '<script>',
    '"><img src=x>',
    '&lt;',
    '語',
    '\0',
    '=?utf-8?q?=0D=0Aforged?=',
    'a',
  ];
  const text = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 4 }).map((parts) => parts.join(''));
  const { vibe, mails, events, eventsAt, errors } = await connect((builder) =>
    builder.withSubject('{path} {message} {tags.t}').withRateLimit(20, '1h'),
  );
  events.register('harmless');
  fc.sample(fc.tuple(text, text, text), 40).forEach(([path, tag, message], index) => {
    eventsAt(`${index}${path}`, { t: tag, [tag]: tag }).register(index % 2 ? message : new Error(message));
  });
  await vibe.destroy();

  expect([mails.length, errors]).toEqual([21, []]);
  for (const { to, headers, subject, text, html } of mails) {
    expect(to).toEqual(['ops@example.test']);
    expect([...headers.keys()]).toEqual([...mails[0].headers.keys()]);
    expect(subject).not.toMatch(/[\r\n]/);
    expect(text.match(/^Host:/gm)).toHaveLength(1);
    expect(html).not.toMatch(/<(script|img)/);
  }
});
