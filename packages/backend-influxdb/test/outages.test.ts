import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { Events, Timer } from '@vibe/api';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../../test/support/ports.ts';
import { forward, serve } from './support/http-server.ts';
import { builderFor, eventually, monitor, useInfluxd } from './support/set-up.ts';

const { server, connect } = useInfluxd({ http: ['max-body-size = 100000'] });

/** A timer and events, and a check that the database has exactly what they were given. */
function workload({ vibe, backend, rows }) {
  const timer = Timer.builder().build();
  const events = Events.builder().build();
  vibe.export(timer).at('timer').done();
  vibe.export(events).at('events').done();
  let recorded = 0;
  const record = (times = 1) => {
    for (let i = 0; i < times; i++) {
      timer.record(i);
      events.register({ number: recorded++ });
    }
  };
  const expectAllStored = async () => {
    expect(await rows('SELECT sum(samples) FROM timer')).toMatchObject([{ sum: recorded }]);
    expect(await rows('SELECT count(message) FROM events')).toMatchObject([{ count: recorded }]);
    expect(backend.stats.read()).toMatchObject({ queued: 0, dropped: 0 });
  };
  return { record, expectAllStored };
}

describe('nothing is lost or doubled', () => {
  test('when influxd is killed under load and started again', async () => {
    const context = await connect((builder) => builder.withInterval(20));
    const { record, expectAllStored } = workload(context);
    const stats = () => context.backend.stats.read();
    const load = setInterval(record, 2, 5);
    onTestFinished(() => clearInterval(load));
    for (let crash = 0; crash < 2; crash++) {
      const { written, retries } = stats();
      await eventually(() => expect(stats().written).toBeGreaterThan(written + 500));
      await server.kill();
      await eventually(() => expect(stats().retries).toBeGreaterThan(retries + 1));
      await server.restart();
    }
    clearInterval(load);
    await context.vibe.destroy();
    await expectAllStored();
    expect(new Set(context.errors.map(({ code }) => code))).toEqual(new Set(['VIBE_DELIVERY_FAILED']));
  });

  test('when destroy() comes during a slow write', async () => {
    let release;
    const released = new Promise((resolve) => (release = resolve));
    const proxy = await serve((request) => released.then(() => forward(server.url, request)));
    const context = await connect((builder) => builder.withUrl(proxy.url));
    const { record, expectAllStored } = workload(context);
    record(100);
    await eventually(() => expect(proxy.requests).toHaveLength(1));
    record(100);
    await Promise.all([context.vibe.destroy(), sleep(200).then(release)]);
    await expectAllStored();
  });

  test('when the server stored a batch but its answer was lost', async () => {
    const proxy = await serve(async (request) => {
      const answer = await forward(server.url, request);
      if (proxy.requests.length === 1) request.socket.destroy();
      return answer;
    });
    const context = await connect((builder) => builder.withUrl(proxy.url));
    const { record, expectAllStored } = workload(context);
    record(100);
    await context.vibe.destroy();
    expect(context.backend.stats.read().retries).toBe(1);
    await expectAllStored();
  });

  test('when one instance serves many flushes, some of them at once', async () => {
    const context = await connect();
    const { record, expectAllStored } = workload(context);
    const call = () => (record(3), context.vibe.flush());
    for (let round = 0; round < 40; round++) {
      await (round % 4 ? call() : Promise.all([call(), call(), call()]));
      if (round % 10 === 0) await expectAllStored();
    }
    await expectAllStored();
  });

  test('when a batch is too large for the server', async () => {
    const proxy = await serve((request) => forward(server.url, request));
    const context = await connect((builder) => builder.withUrl(proxy.url));
    const { record, expectAllStored } = workload(context);
    record(4000);
    await context.vibe.destroy();
    expect(proxy.requests[0].text.length).toBeGreaterThan(100_000);
    await expectAllStored();
    expect(context.errors).toEqual([]);
  });
});

test.each([
  ['before the host', ({ url, user, password }) => url.replace('//', `//${user}:${encodeURIComponent(password)}@`)],
  ['in the query', ({ url, user, password }) => `${url}/write?${new URLSearchParams({ u: user, p: password })}`],
])('credentials may come in the URL, %s', async (_, urlOf) => {
  const database = await server.createDatabase();
  const { vibe, errors } = monitor(builderFor(urlOf(server)).v1().withDatabase(database).done());
  vibe
    .export(() => 1)
    .at('m')
    .done()
    .remove();
  await vibe.destroy();
  expect([await server.rows('SELECT value FROM m', database), errors]).toMatchObject([[{ value: 1 }], []]);
});

describe('a refused line costs only itself', () => {
  test.each([
    ['has another type than the stored field', 'text', true, 'field type conflict'],
    ['has another type than a line beside it', 'text', false, 'field type conflict'],
    ['cannot be parsed', { ['k'.repeat(70_000)]: 1 }, false, 'max key length exceeded'],
  ])('if it %s', async (_, value, flushFirst, reason) => {
    const { vibe, backend, rows, errors } = await connect();
    const write = (id, reading) =>
      vibe
        .export(() => reading)
        .at('m')
        .withTags({ id })
        .done()
        .remove();
    write('first', 1);
    if (flushFirst) await vibe.flush();
    for (let id = 0; id < 20; id++) write(id, id === 11 ? value : id);
    await vibe.destroy();
    expect(await rows('SELECT count(value) FROM m')).toMatchObject([{ count: 20 }]);
    expect(backend.stats.read()).toEqual({ written: 20, queued: 0, dropped: 1, retries: 0 });
    expect(errors).toMatchObject([{ code: 'VIBE_DELIVERY_REFUSED', message: expect.stringContaining(reason) }]);
  });
});

describe('what an operator can mend is named, and the lines wait for it', () => {
  test.each([
    [
      'database',
      (b) => b.v1().withDatabase('later').done(),
      /database not found: "later"/,
      'CREATE DATABASE later',
      'later..',
    ],
    [
      'retention policy',
      (b) => b.v1().withDatabase('kept').withRetentionPolicy('week').done(),
      /retention policy not found: week/,
      'CREATE RETENTION POLICY week ON kept DURATION 7d REPLICATION 1',
      'kept.week.',
    ],
    [
      'password',
      (b) => b.withAuthentication('newcomer', 'hunter2-secret'),
      /401 \(authorization failed\)\. Check the user and password/,
      `CREATE USER newcomer WITH PASSWORD 'hunter2-secret' WITH ALL PRIVILEGES`,
      '',
    ],
  ])('the %s', async (_, configure, cause, mend, place) => {
    await server.createDatabase('kept');
    const { vibe, backend, rows, errors } = await connect(configure);
    vibe
      .export(() => 1)
      .at('m')
      .done()
      .remove();
    await eventually(() => expect(errors[0]?.message).toMatch(cause));
    await server.query(mend);
    await eventually(() => expect(backend.stats.read()).toMatchObject({ written: 1, dropped: 0 }));
    expect(await rows(`SELECT value FROM ${place}m`)).toHaveLength(1);
    expect(inspect([errors, backend], { depth: 10, showHidden: true })).not.toMatch(/hunter2|w0rd/);
  });

  test.each([
    [
      'a closed port',
      async (b) => b.withUrl(`http://127.0.0.1:${await freePort()}`),
      /no answer from http.*ECONNREFUSED/,
    ],
    ['a wrong prefix', (b) => b.withUrl(`${server.url}/nope`), /nope answered 404.*Check the URL/],
    ['https to a plain port', (b) => b.withUrl(server.url.replace('http', 'https')), /may be speaking plain HTTP/],
    ['the 2.x route', (b) => b.v2().withBucket('b').withOrganization('o').done(), /404.*takes 2\.x writes/],
  ])('%s', async (_, configure, cause) => {
    const { vibe, backend, errors } = await connect((builder) => configure(builder.withFlushTimeout(100)));
    vibe
      .export(() => 1)
      .at('m')
      .done()
      .remove();
    await eventually(() => expect(errors[0]?.message).toMatch(cause));
    expect(backend.stats.read()).toMatchObject({ queued: 1, dropped: 0 });
  });
});
