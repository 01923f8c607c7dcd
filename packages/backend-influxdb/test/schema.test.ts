import { Check, Counter, Events, EventSeverity, Family, Histogram, SampledProbe, Timer, TimeSampler } from '@vibe/api';
import { createHmac } from 'node:crypto';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { builderFor, eventually, monitor, useInfluxd } from './support/set-up.ts';

const { server, connect } = useInfluxd({ http: ['shared-secret = "jwt secret"'] });
const time = expect.any(String);

function freezeClock(now = Date.now()) {
  vi.useFakeTimers({ toFake: ['Date'], now });
  onTestFinished(() => vi.useRealTimers());
  return now;
}

describe('samples', () => {
  test('a second backend for the same database is not sent the timings that the first was', async () => {
    const timer = Timer.builder().build();
    const first = await connect();
    const login = builderFor(server.url).withAuthentication(server.user, server.password);
    const second = monitor(login.v1().withDatabase(first.database).done());
    const elsewhere = await connect();
    for (const { vibe } of [first, second, elsewhere]) {
      timer.record(5);
      vibe.export(timer).at('jobs').done();
      await vibe.destroy();
    }
    const total = 'SELECT sum(samples) FROM jobs';
    expect([await first.rows(total), await elsewhere.rows(total)]).toMatchObject([[{ sum: 2 }], [{ sum: 3 }]]);
  });

  test('probes, sampled probes and time samplers are stored with their tags, at the right time', async () => {
    const now = freezeClock();
    const { vibe, backend, series, errors } = await connect((builder) => builder.addTag('host', 'a').addTag('zone', 1));
    const responses = Family.of(['status'], () => new Counter());
    responses.with({ status: 200 }).increase(3);
    vibe.export(responses).at('http', 'responses').withTags({ zone: 2 }).done();
    vibe
      .export(() => ({ heap: { used: 1.5 }, ok: true, state: 'up', big: 10n }))
      .at('nested')
      .done();
    vibe
      .export(SampledProbe.over(() => 7))
      .at('sampled')
      .done();
    vibe
      .export(TimeSampler.forProbe(async () => 8).build())
      .at('timed')
      .done();
    await vibe.destroy();

    const stored = await series();
    const tags = { host: 'a', zone: '1' };
    expect(stored.map(({ name, tags, rows }) => [name, tags, rows[0]])).toEqual([
      ['http/responses', { host: 'a', status: '200', zone: '2' }, { time, value: 3 }],
      ['nested', tags, { time, heap_used: 1.5, ok: true, state: 'up', big: 10 }],
      ['sampled', tags, { time, value: 7 }],
      ['timed', tags, { time, value: 8 }],
    ]);
    expect(Date.parse(stored[0].rows[0].time)).toBe(now);
    const written = stored.flatMap(({ rows }) => rows).length;
    expect(backend.stats.read()).toEqual({ written, queued: 0, dropped: 0, retries: 0 });
    expect(errors).toEqual([]);
  });

  test('they arrive on the interval, with no flush', async () => {
    const { vibe, rows } = await connect((builder) => builder.withInterval(50));
    vibe
      .export(() => 1)
      .at('tick')
      .done();
    await eventually(async () => expect((await rows('SELECT * FROM tick')).length).toBeGreaterThan(3));
  });

  test('a histogram gives the snapshot of each interval, with no invented values', async () => {
    const { vibe, rows } = await connect();
    const sizes = Histogram.builder().withBuckets(10).withPercentiles(50).build();
    [5, 15].forEach((size) => sizes.record(size));
    vibe.export(sizes).at('sizes').done();
    await vibe.flush();
    await vibe.flush();
    const stored = await rows('SELECT * FROM sizes');
    const summary = { samples: 2, total: 20, average: 10, min: 5, max: 15, deviation: 5, buckets_10: 1 };
    expect(stored[0]).toEqual({ time, ...summary, p50: expect.closeTo(5, 1) });
    expect(stored.at(-1)).toEqual({ time, samples: 0, total: 0, buckets_10: 0 });
  });

  test('numbers are floats, so whole ones and fractions share a field', async () => {
    const { vibe, rows } = await connect();
    const numbers = [1, 1.9, 1e21, -1e-7, Number.MAX_VALUE, Number.MIN_VALUE, 2n ** 70n];
    for (const number of numbers) {
      const exported = vibe
        .export(() => number)
        .at('number')
        .done();
      exported.remove();
    }
    await vibe.flush();
    expect((await rows('SELECT * FROM number')).map(({ value }) => value)).toEqual(numbers.map(Number));
    expect(await rows('SHOW FIELD KEYS')).toEqual([{ fieldKey: 'value', fieldType: 'float' }]);
  });

  test('NaN and Infinity cost their own field, and are reported once for an export', async () => {
    const { vibe, backend, series, errors } = await connect();
    vibe
      .export(() => ({ a: NaN, b: 1, c: -Infinity, d: 10n ** 400n }))
      .at('some')
      .done();
    vibe
      .export(() => Infinity)
      .at('none')
      .done();
    vibe
      .export(() => ({}))
      .at('empty')
      .done();
    await vibe.flush();
    await vibe.destroy();
    expect((await series()).map(({ name, rows }) => [name, rows[0]])).toEqual([['some', { time, b: 1 }]]);
    expect(backend.stats.read().dropped).toBe(0);
    expect(errors.map(({ message }) => message)).toEqual([
      'InfluxDB: The field "a" of some is left out, as InfluxDB cannot hold NaN',
      'InfluxDB: The field "value" of none is left out, as InfluxDB cannot hold Infinity',
    ]);
  });

  test('a check is a boolean at each change, and an alert has events too', async () => {
    const { vibe, rows } = await connect();
    let isFull = true;
    const full = Check.builder()
      .whenSupplier(() => isFull)
      .done()
      .withSeverity(EventSeverity.ERROR)
      .build();
    vibe.export(full).at('full').done();
    await full.sampleNow();
    isFull = false;
    await full.sampleNow();
    await vibe.destroy();
    const states = (await rows('SELECT value FROM full')).map(({ value }) => value);
    expect([states[0], states.at(-1)]).toEqual([true, false]);
    const events = await rows(`SELECT message, data FROM full WHERE severity = 'ERROR'`);
    expect(events.map(({ data }) => JSON.parse(data).met)).toEqual([true, false]);
  });
});

describe('events', () => {
  async function store(...data) {
    const { vibe, rows, errors } = await connect();
    const events = Events.builder().build();
    vibe.export(events).at('events').done();
    for (const item of data) events.register(item, EventSeverity.WARN);
    await vibe.destroy();
    expect(errors).toEqual([]);
    return rows('SELECT * FROM events');
  }

  test('have a severity, a message, their data as JSON, and a field for each number', async () => {
    const data = { order: 'x', total: 9.5, retry: { count: 2 } };
    expect(await store(data, 'text', 3)).toEqual([
      {
        time,
        severity: 'WARN',
        message: expect.stringContaining('total: 9.5'),
        data: JSON.stringify(data),
        data_total: 9.5,
        data_retry_count: 2,
      },
      { time, severity: 'WARN', message: 'text', data: '"text"' },
      { time, severity: 'WARN', message: '3', data: '3', data_value: 3 },
    ]);
  });

  test('take data that JSON.stringify does not', async () => {
    const odd = { big: 5n, map: new Map([['a', 1]]), at: new Date(0), bytes: Buffer.alloc(3), nan: NaN };
    Object.defineProperty(Object.assign(odd, { self: odd }), 'broken', { enumerable: true, get: () => odd.no.such });
    const failure = Object.assign(new Error('boom', { cause: new Error('root') }), { code: 7 });
    const [first, second, third] = (await store(odd, failure, undefined)).map(({ data }) => JSON.parse(data));
    expect(first).toEqual({
      big: 5,
      map: [['a', 1]],
      at: '1970-01-01T00:00:00.000Z',
      bytes: '[3 bytes]',
      nan: null,
      self: '[Circular]',
      broken: '[Unreadable]',
    });
    expect(second).toMatchObject({
      name: 'Error',
      message: 'boom',
      stack: failure.stack,
      code: 7,
      cause: { message: 'root' },
    });
    expect(third).toBeNull();
  });

  test('huge ones are cut to what InfluxDB holds, and their data still parses', async () => {
    const [text, numbers] = await store('語"'.repeat(500_000), Array(1e6).fill(1));
    expect(text.message).toMatch(/^(語")+語?…$/);
    expect(Buffer.byteLength(text.message)).toBeLessThanOrEqual(64_000);
    expect(JSON.parse(text.data)).toMatch(/^(語")+語?…$/);
    expect(JSON.parse(numbers.data).at(-1)).toBe('…');
    expect(Object.keys(numbers).filter((key) => key.startsWith('data_'))).toHaveLength(100);
  });
});

test('points of one millisecond all survive: in a burst, after a new export, and when the clock goes back', async () => {
  const now = freezeClock();
  const { vibe, rows } = await connect();
  const events = Events.builder().build();
  vibe.export(events).at('events').done();
  let count = 0;
  for (const clock of [now, now + 1, now, now + 1]) {
    vi.setSystemTime(clock);
    const timer = Timer.builder().build();
    const exported = vibe.export(timer).at('timer').done();
    for (let i = 0; i < 500; i++) events.register(count++);
    timer.record(1);
    await vibe.flush();
    timer.record(1);
    exported.remove();
  }
  await vibe.destroy();
  expect(await rows('SELECT count(message) FROM events')).toMatchObject([{ count }]);
  expect(await rows('SELECT sum(samples) FROM timer')).toMatchObject([{ sum: 8 }]);
});

describe('logins of 1.x', () => {
  function jwt() {
    const parts = [
      { alg: 'HS256', typ: 'JWT' },
      { username: server.user, exp: Math.round(Date.now() / 1000) + 600 },
    ];
    const signed = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
    return `${signed}.${createHmac('sha256', 'jwt secret').update(signed).digest('base64url')}`;
  }

  test.each([
    ['a JWT', jwt],
    ['user:password', () => 'writer:plain'],
  ])('a token may be %s', async (_, token) => {
    await server.query(`CREATE USER writer WITH PASSWORD 'plain' WITH ALL PRIVILEGES`);
    const { vibe, rows } = await connect((builder) => builder.withToken(token()));
    vibe
      .export(() => 1)
      .at('one')
      .done();
    await vibe.destroy();
    expect(await rows('SELECT last(value) FROM one')).toMatchObject([{ last: 1 }]);
  });
});
