import { AsyncLocalStorage } from 'node:async_hooks';
import { expect, onTestFinished, test, vi } from 'vitest';
import { baseBuilder, connect, eventually, monitor } from './support/set-up.ts';

const bySubject = (builder) => builder.withSubject('{message}');
const subjects = (mails) => mails.map(({ subject }) => subject);
const [MINUTE, HOUR] = [60_000, 3_600_000];

test.each([
  ['defers it', () => '451 The filter failed'],
  ['hangs up on it', (server) => (server.dropConnections(), '451 Gone')],
])('a mail waits by itself while the server %s, and arrives once', async (_, refuse) => {
  let isBroken = true;
  const onMail = ({ subject }) => isBroken && subject === 'first' && refuse(server);
  const { vibe, backend, server, mails, events } = await connect(bySubject, { onMail });
  events.register('first');
  events.register('second');
  await eventually(() => expect(subjects(mails)).toEqual(['second']));
  isBroken = false;
  await vibe.destroy();
  expect(subjects(mails)).toEqual(['second', 'first']);
  expect(backend.stats.read()).toMatchObject({ sent: 2, queued: 0, dropped: 0 });
});

function withFakeClock(answer, configure = (builder) => builder) {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const tries = [];
  const transport = { sendMail: async (mail) => (tries.push(mail), answer(mail)) };
  return { tries, ...monitor(configure(bySubject(baseBuilder().withTransport(transport)))) };
}

const deferral = (command) => Promise.reject(Object.assign(new Error('451 Later'), { responseCode: 451, command }));

test.each(['DATA', 'MAIL FROM'])('a mail that is deferred at %s is given up after 24 hours', async (command) => {
  const { backend, events, errors } = withFakeClock(() => deferral(command));
  events.register('first');
  await vi.advanceTimersByTimeAsync(24 * HOUR - MINUTE);
  expect(backend.stats.read()).toMatchObject({ sent: 0, queued: 1, dropped: 0 });
  await vi.advanceTimersByTimeAsync(10 * MINUTE);
  expect(backend.stats.read()).toMatchObject({ sent: 0, queued: 0, dropped: 1 });
  expect(errors.at(-1).message).toMatch(/deferred for 24 hours.*451 Later.*"first"/);
});

test('a hundred mails wait by themselves at most, and the loss of older ones is counted', async () => {
  let isMended = false;
  const { backend, events } = withFakeClock(
    () => isMended || deferral('DATA'),
    (builder) => builder.withRateLimit(1000, '1m'),
  );
  for (let i = 0; i < 105; i++) events.register(i);
  await vi.advanceTimersByTimeAsync(MINUTE);
  isMended = true;
  await vi.advanceTimersByTimeAsync(5 * MINUTE);
  expect(backend.stats.read()).toMatchObject({ sent: 100, queued: 0, dropped: 5 });
});

test('a slow confirmation makes no duplicate, and holds up no later mail', async () => {
  const confirmLate = () => new Promise((resolve) => setTimeout(resolve, 9 * MINUTE));
  const { backend, tries, events, errors } = withFakeClock(({ subject }) => subject === 'first' && confirmLate());
  events.register('first');
  events.register('second');
  await vi.advanceTimersByTimeAsync(6000);
  expect(backend.stats.read()).toMatchObject({ sent: 1, queued: 1 });
  await vi.advanceTimersByTimeAsync(HOUR);
  expect([subjects(tries), errors]).toEqual([['first', 'second'], []]);
  expect(backend.stats.read()).toEqual({ sent: 2, queued: 0, dropped: 0, retries: 0 });
});

test('a mail that is not confirmed within ten minutes is tried again', async () => {
  const { backend, tries, events } = withFakeClock(() => tries.length === 1 && new Promise(() => {}));
  events.register('first');
  await vi.advanceTimersByTimeAsync(11 * MINUTE);
  expect(tries.map(({ signal }) => signal.aborted)).toEqual([true, false]);
  expect(backend.stats.read()).toEqual({ sent: 1, queued: 0, dropped: 0, retries: 1 });
});

test('neither a mail nor a digest is sent as part of the request that caused it', async () => {
  const request = new AsyncLocalStorage();
  const seen = [];
  const transport = { sendMail: async () => void seen.push(request.getStore()) };
  const { events } = monitor(baseBuilder().withTransport(transport).withRateLimit(1, 50));
  request.run('a request', () => [1, 2, 3].forEach((number) => events.register(number)));
  await eventually(() => expect(seen).toEqual([undefined, undefined]));
});
