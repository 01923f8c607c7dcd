import { Check, EventSeverity } from '@vibe/api';
import { expect, onTestFinished, test, vi } from 'vitest';
import { baseBuilder, connect, eventsIn, monitor } from './support/set-up.ts';

test('10,000 events are a handful of mails that account for all of them', async () => {
  const { vibe, backend, mails, events, eventsAt, errors } = await connect();
  const disk = eventsAt('disk/full', { mount: '/var' });
  for (let i = 0; i < 9998; i++) events.register(`order ${i}`);
  disk.register(new Error('No space left'), EventSeverity.CRITICAL);
  disk.register('almost');
  expect(backend.stats.read().queued).toBe(11);
  await vibe.destroy();

  expect([mails.length, eventsIn(mails), errors]).toEqual([11, 10_000, []]);
  const { subject, text, headers } = mails.at(-1);
  expect(subject).toBe('Digest of 9990 events: CRITICAL event for disk/full');
  expect([headers.get('x-vibe-severity'), headers.get('x-vibe-events')]).toEqual(['CRITICAL', '9990']);
  expect(text).toMatch(/^1 +CRITICAL +disk\/full\n9988 +ERROR +orders\/failed\n1 +ERROR +disk\/full$/m);
  expect(text.match(/order \d+/g)).toEqual(['order 10', 'order 11', 'order 12', 'order 9997']);
  expect(text).toMatch(/mount=\/var[^]*storms\.test\.ts/);
});

test('a storm over very many paths is counted in full, in a mail of a bounded size', async () => {
  const { vibe, mails, eventsAt } = await connect((builder) => builder.withRateLimit(1, '1h'));
  for (let i = 0; i < 3000; i++) eventsAt(`path/${i}`).register('x');
  await vibe.destroy();
  expect([mails.length, eventsIn(mails)]).toEqual([2, 3000]);
  expect(mails[1].text).toMatch(/^2899 +ERROR +\(other paths\)$/m);
  expect(mails[1].raw.length).toBeLessThan(100_000);
});

test('an outage ends in a digest, and not in a flood or a loss', async () => {
  const { vibe, backend, server, mails, events } = await connect((builder) => builder.withRateLimit(5, 1));
  await server.stop();
  for (let i = 0; i < 200; i++) {
    events.register(i);
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
  await server.restart();
  await vibe.destroy();
  expect([mails.length, eventsIn(mails), backend.stats.read().dropped]).toEqual([11, 200, 0]);
});

function withFakeClock(limit, configure = (builder) => builder) {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const mails = [];
  const transport = { sendMail: async (mail) => void mails.push({ ...mail, at: Date.now() }) };
  return { mails, ...monitor(configure(baseBuilder().withTransport(transport).withRateLimit(limit, '1m'))) };
}

test('a lasting storm is one digest a period, other news still gets through, and calm returns', async () => {
  const { mails, events, eventsAt } = withFakeClock(3);
  const other = eventsAt('other');
  for (let second = 0; second < 300; second++) {
    events.register(second);
    if (second === 150) other.register('news');
    await vi.advanceTimersByTimeAsync(1000);
  }
  await vi.advanceTimersByTimeAsync(180_000);
  events.register('much later');
  await vi.advanceTimersByTimeAsync(10);

  const kinds = mails.map(({ subject }) => (subject.startsWith('Digest') ? 'digest' : subject.split(/[ /]/).at(-1)));
  expect(kinds.join(' ')).toBe('failed failed failed digest digest other digest digest digest failed');
  expect(eventsIn(mails)).toBe(302);
  for (const { at } of mails)
    expect(mails.filter((mail) => mail.at >= at && mail.at < at + 59_990).length).toBeLessThanOrEqual(3);
});

test('a digest says how a flapping check ended, and a digest of one is an ordinary mail', async () => {
  const { vibe, mails, events } = withFakeClock(1);
  let isDown = false;
  const check = Check.builder()
    .whenSupplier(() => isDown)
    .done()
    .withSeverity(EventSeverity.ERROR)
    .build();
  vibe.export(check).at('down').done();
  for (let i = 0; i < 10; i++) {
    isDown = !isDown;
    await check.sampleNow();
  }
  await vi.advanceTimersByTimeAsync(61_000);
  expect(mails[1].text.match(/^\d\d:.*/gm).at(-1)).toContain('Resolved: ');

  events.register('alone');
  await vi.advanceTimersByTimeAsync(61_000);
  expect(mails.map(({ subject }) => subject).slice(2)).toEqual(['ERROR event for orders/failed']);
});

test('a check that flaps all day stays within a quota, is still told of, and leaves room for other news', async () => {
  const { vibe, mails, events, eventsAt } = withFakeClock(10);
  const other = eventsAt('other');
  const HOUR = 3_600_000;
  for (let minute = 0; minute < 30 * 60; minute++) {
    events.register(minute);
    if (minute % 60 === 30) await Promise.all([vibe.flush(), vi.advanceTimersByTimeAsync(10)]);
    if (minute === 610) {
      other.register('news');
      await vi.advanceTimersByTimeAsync(10);
      expect(mails.at(-1).subject).toBe('ERROR event for other');
    }
    await vi.advanceTimersByTimeAsync(60_000);
  }
  const inDayFrom = ({ at }) => mails.filter((mail) => mail.at >= at && mail.at < at + 24 * HOUR - 1000).length;
  expect(Math.max(...mails.map(inDayFrom))).toBeLessThanOrEqual(200 + 24 + 1);
  expect(Math.max(...mails.slice(1).map(({ at }, i) => at - mails[i].at))).toBeLessThanOrEqual(HOUR + 2000);
  await vibe.destroy();
  expect(eventsIn(mails)).toBe(30 * 60 + 1);
});

test("past the day's limit, new kinds of event have a fifth as many mails", async () => {
  const { mails, eventsAt } = withFakeClock(100, (builder) => builder.withDailyLimit(10));
  for (let i = 0; i < 50; i++) eventsAt(`path/${i}`).register('x');
  await vi.advanceTimersByTimeAsync(3_500_000);
  expect(mails).toHaveLength(12);
  await vi.advanceTimersByTimeAsync(200_000);
  expect([mails.length, eventsIn(mails)]).toEqual([13, 50]);
});
