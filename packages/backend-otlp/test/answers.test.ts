import { Counter, Events, Family, Gauge, Timer } from '@vibe/api';
import { expect, onTestFinished, test } from 'vitest';
import { runScript } from '../../../test/support/child.ts';
import { otlpType } from '../../../test/support/otlp.ts';
import { startSilentServer } from '../../../test/support/silent-server.ts';
import { asDeltas, eventually, letPass, monitor, patientBuilder, setUp, sum } from './support/set-up.ts';

const inTurn =
  (...answers) =>
  () =>
    answers.shift();
const messagesOf = (errors) => errors.map(({ message }) => message);
const partly = (partialSuccess) => ({
  body: otlpType('ExportMetricsServiceResponse').encode({ partialSuccess }).finish(),
});
/** A google.rpc.Status, with its code and a short message. */
const statusOf = (message) => Buffer.from([0x08, 3, 0x12, message.length, ...Buffer.from(message)]);

function addCounters(add, count, width = 0) {
  const family = add(
    Family.of(['member'], () => new Counter()),
    'jobs',
  );
  for (let i = 0; i < count; i++) family.with({ member: `${i}`.padEnd(width) }).increase();
}

test.each([429, 502, 503, 504, 'hang up'])('after %s, the same request is sent again', async (status) => {
  const { vibe, add, requests, backend, errors } = await setUp({
    answer: inTurn(status === 'hang up' ? status : { status }),
  });
  add(new Counter(), 'jobs');
  await vibe.flush();
  expect(requests.map(({ bytes }) => bytes)).toEqual([requests[0].bytes, requests[0].bytes]);
  expect(backend.stats.read()).toEqual({ written: 1, queued: 0, dropped: 0, retries: 1 });
  expect(errors.map(({ code }) => code)).toEqual(['VIBE_DELIVERY_FAILED']);
});

test('Retry-After is honoured', async () => {
  const { vibe, add, requests } = await setUp({ answer: inTurn({ status: 429, headers: { 'retry-after': '1' } }) });
  add(new Counter(), 'jobs');
  await vibe.flush();
  expect(requests[1].at - requests[0].at).toBeGreaterThan(990);
});

test.each([302, 400, 401, 403, 404, 500])('after %d, the request is neither repeated nor halved', async (status) => {
  const { vibe, add, requests, backend, errors } = await setUp({
    answer: inTurn({ status, body: statusOf('no good') }),
  });
  for (const name of ['a', 'b', 'c']) add(new Counter(), name);
  await vibe.flush();
  await vibe.flush();
  expect(requests).toHaveLength(2);
  expect(backend.stats.read()).toEqual({ written: 3, queued: 0, dropped: 3, retries: 0 });
  expect(messagesOf(errors)).toEqual([
    expect.stringMatching(`Dropped 3 data points: .* answered ${status} \\(no good\\)`),
  ]);
});

test('a partial success is counted and not sent again, and a warning is told once', async () => {
  const warning = partly({ errorMessage: 'deprecated' });
  const answer = inTurn(partly({ rejectedDataPoints: 2, errorMessage: 'too old' }), warning, warning, partly({}), {
    body: '\n\x02\x08\x01',
  });
  const { vibe, add, requests, backend, errors } = await setUp({ answer });
  for (const name of ['a', 'b', 'c']) add(new Counter(), name);
  for (let i = 0; i < 5; i++) await vibe.flush();
  expect(requests).toHaveLength(5);
  expect(backend.stats.read()).toEqual({ written: 13, queued: 0, dropped: 2, retries: 0 });
  expect(messagesOf(errors)).toEqual([
    expect.stringMatching(/Dropped 2 data points.*too old/),
    expect.stringMatching(/warns.*deprecated/),
  ]);
});

test('after 413, smaller requests bring all that can fit', async () => {
  const answer = ({ bytes }) => (bytes.length > 10_000 ? { status: 413 } : undefined);
  const { vibe, add, points, requests, backend } = await setUp({ answer });
  add(new Counter(), 'first');
  addCounters(add, 1000, 100);
  add(new Gauge(), 'huge', { text: 'x'.repeat(11_000) });
  add(new Counter(), 'last');
  await vibe.flush();
  const names = points().map(({ name, attributes }) => name + (attributes.member?.trim() ?? ''));
  expect(new Set(names)).toEqual(new Set(['first', 'last', ...Array.from({ length: 1000 }, (_, i) => `jobs${i}`)]));
  expect(backend.stats.read()).toMatchObject({ written: names.length, dropped: 1 });
  expect(requests.length).toBeLessThan(100);
});

test.each([401, 413])(
  'a receiver that answers %d to all is left in peace, and every loss is reported',
  async (status) => {
    let isMended = false;
    const { vibe, add, requests, records, backend, errors } = await setUp({
      answer: () => (isMended ? {} : { status }),
    });
    const events = add(Events.builder().build(), 'events');
    for (let round = 1; round <= 8; round++) {
      for (let i = 0; i < 10; i++) events.register('lost');
      await eventually(() => expect(backend.stats.read().dropped).toBe(10 * round));
    }
    expect(requests.length).toBeLessThanOrEqual(status === 401 ? 3 : 15);

    isMended = true;
    letPass(5000);
    events.register('kept');
    await eventually(() => expect(records()).toMatchObject([{ body: 'kept' }]));
    await vibe.destroy();
    expect(messagesOf(errors).map((message) => /Dropped (\d+)/.exec(message)[1])).toEqual(['10', '10', '10', '50']);
    expect(backend.stats.read()).toEqual({ written: 1, queued: 0, dropped: 80, retries: 0 });
  },
);

test('a receiver that takes no logs is reported once, asked seldom, and gets every metric', async () => {
  let takesLogs = false;
  const answer = ({ isLogs }) => (isLogs && !takesLogs ? { status: 404 } : undefined);
  const { vibe, add, points, records, requests, errors } = await setUp({ answer });
  const [events, counter] = [add(Events.builder().build(), 'events'), add(new Counter(), 'jobs')];
  for (let i = 1; i <= 7; i++) {
    takesLogs = i === 7;
    events.register(`event ${i}`);
    counter.increase();
    await vibe.flush();
    letPass(20_000);
  }
  expect(points().map(({ value }) => value)).toEqual([1, 2, 3, 4, 5, 6, 7]);
  expect(requests.filter(({ isLogs }) => isLogs)).toHaveLength(3);
  expect(records()).toMatchObject([{ body: 'event 7' }]);
  expect(messagesOf(errors)).toEqual([expect.stringContaining('takes no logs')]);
});

test('through an outage, deltas add up to what was recorded, in order', async () => {
  let isDown = true;
  const configure = (builder) => asDeltas(builder).withInterval(20);
  const { vibe, add, points, backend } = await setUp({ answer: () => (isDown ? 'hang up' : undefined), configure });
  const [counter, timer] = [add(new Counter(), 'jobs'), add(Timer.builder().build(), 'times')];
  await eventually(() => {
    counter.increase();
    timer.record(7);
    expect(backend.stats.read().retries).toBeGreaterThan(2);
  });
  isDown = false;
  await vibe.destroy();
  expect([sum(points('jobs'), 'value'), sum(points('times'), 'count')]).toEqual([counter.read(), counter.read()]);
  expect(points('jobs').length).toBeGreaterThan(1);
  points('jobs').reduce((before, point) => (expect(point.start).toBeGreaterThanOrEqual(before.time), point));
});

test("past the queue's limit, the oldest go, and are counted and reported", async () => {
  const { vibe, add, records, backend, errors } = await setUp({ configure: (builder) => builder.withQueueLimit(100) });
  const events = add(Events.builder().build(), 'events');
  for (let i = 0; i < 250; i++) events.register(`${i}`);
  await vibe.flush();
  expect(records().map(({ body }) => Number(body))).toEqual(Array.from({ length: 100 }, (_, i) => 150 + i));
  expect(backend.stats.read()).toEqual({ written: 100, queued: 0, dropped: 150, retries: 0 });
  expect(errors).toMatchObject([
    { code: 'VIBE_QUEUE_FULL' },
    { message: expect.stringContaining('Lost 150 log records') },
  ]);
});

test('no report holds a secret that the receiver repeats', async () => {
  const answer = ({ path, headers }) => {
    const [basic, bearer] = [headers.authorization, headers['x-token']].map((value) => value.split(' ')[1]);
    return { status: 401, body: `${path} ${JSON.stringify(headers)} ${bearer} ${Buffer.from(basic, 'base64')}` };
  };
  const { url } = await setUp({ answer });
  const builder = patientBuilder().withUrl(`${url.replace('//', '//user:hush-1@')}/?key=hush%2F2`);
  const { vibe, add, errors } = monitor(
    builder.withHeader('Api-Key', 'hush"3').withHeader('x-token', 'Bearer hush-4').build(),
  );
  add(new Counter(), 'jobs');
  await vibe.flush();
  expect(errors[0].message).toMatch(/"api-key":"\*\*\*".*check the key/);
  expect(errors[0].message).not.toMatch(RegExp(`hush|${btoa('user:hush-1')}`));
});

test('a silent receiver is given up on at the timeout, and keeps no process alive', async () => {
  const silent = await startSilentServer();
  onTestFinished(() => silent.stop());
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${silent.port}`, OTEL_EXPORTER_OTLP_TIMEOUT: '50' };
  const { code, stdout } = await runScript(`
    import { Counter, onError, Vibe } from '@vibe/api';
    import { OtlpBackend } from '@vibe/backend-otlp';
    onError((error) => console.log(error.message));
    const backend = OtlpBackend.builder().withEnvironment(${JSON.stringify(env)}).withFlushTimeout('1s').build();
    Vibe.builder().withBackend(backend).build().export(new Counter()).at('jobs').done();`);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/Closed, and lost \d+ data points?: .*took over 50 ms/)]);
});
