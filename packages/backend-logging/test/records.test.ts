import { Writable } from 'node:stream';
import { runInNewContext } from 'node:vm';
import { Check, Events, onError, Vibe } from '@vibe/api';
import { LoggingBackend } from '@vibe/backend-logging';
import fc from 'fast-check';
import pino from 'pino';
import { describe, expect, onTestFinished, test } from 'vitest';
import winston from 'winston';

function censor(object) {
  for (const [key, value] of Object.entries(object ?? {})) {
    if (key === 'password') object[key] = '[Redacted]';
    else if (typeof value === 'object') censor(value);
  }
  return object;
}

const createWinston = (stream, options = {}) =>
  winston.createLogger({ ...options, transports: [new winston.transports.Stream({ stream })] });
const PLAIN = { pino: (stream) => pino(stream), winston: createWinston };
const REDACTING = {
  pino: (stream) => pino({ redact: ['*.password', 'data.*.password', 'err.config.password'] }, stream),
  winston: (stream) =>
    createWinston(stream, { format: winston.format.combine(winston.format(censor)(), winston.format.json()) }),
};

function setUp(createLogger, hasFixedTypes = false) {
  const [lines, records, errors] = [[], [], []];
  const write = (line, _, done) => (lines.push(`${line}`), records.push(JSON.parse(line)), done());
  const builder = LoggingBackend.builder()
    .logSamples()
    .logEvents()
    .withLogger(createLogger(new Writable({ write })));
  const vibe = Vibe.builder()
    .withBackend((hasFixedTypes ? builder.withFixedFieldTypes() : builder).build())
    .build();
  const listening = onError((error) => errors.push(error));
  onTestFinished(async () => {
    await vibe.destroy();
    listening.release();
    expect(errors).toEqual([]);
  });
  const sample = (value, tags = {}) =>
    vibe
      .export(() => value)
      .at('probe')
      .withTags(tags)
      .done()
      .remove();
  return { lines, records, vibe, sample, events: vibe.export(Events.builder().build()).at('jobs').done().get() };
}

function tangledError() {
  const refused = Object.assign(new Error('connect failed'), { code: 'ECONNREFUSED' });
  const all = new AggregateError([new RangeError('one of many', { cause: refused })], 'all failed', {
    cause: { status: 503 },
  });
  return Object.assign(new TypeError('no order', { cause: all }), { orderId: 7, response: { message: 'no' } });
}

describe.each(['pino', 'winston'])('%s', (name) => {
  test.each([false, true])('what it redacts is nowhere else in a record (fixed types: %s)', async (hasFixedTypes) => {
    const { lines, vibe, sample, events } = setUp(REDACTING[name], hasFixedTypes);
    const login = () => ({ user: 'ann', password: 'hunter2' });
    const circular = login();
    circular.self = circular;
    for (const data of [login(), [login()], new Map(Object.entries(login())), circular]) events.register(data);
    events.register(Object.assign(new Error('denied'), { config: login() }));
    sample(login());
    sample(1, login());
    vibe
      .export(
        Check.builder()
          .whenProbe(login)
          .is(() => true)
          .build(),
      )
      .at('check')
      .done();
    await vibe.flush();
    expect(lines.filter((line) => line.includes('[Redacted]') && line.includes('ann'))).toHaveLength(8);
    expect(lines.join('')).not.toContain('hunter2');
  });

  test('data that JSON would show as empty arrives all the same', () => {
    const { records, events } = setUp(PLAIN[name]);
    events.register({
      map: new Map([['a', new Set([1])]]),
      pairs: new Map([[{ id: 1 }, 2]]),
      failure: new Error('inner'),
      at: new Date(0),
    });
    expect(records[0].data).toMatchObject({
      map: { a: [1] },
      pairs: [[{ id: 1 }, 2]],
      failure: { type: 'Error', message: 'inner' },
      at: '1970-01-01T00:00:00.000Z',
    });
  });

  test('an error arrives with its class, properties, causes and members', () => {
    const { records, events } = setUp(PLAIN[name]);
    events.register(Object.freeze(tangledError()));
    const member = {
      type: 'RangeError',
      causes: [{ code: 'ECONNREFUSED', stack: expect.stringContaining('tangledError') }],
    };
    expect(records[0].err).toMatchObject({
      type: 'TypeError',
      message: expect.stringMatching(/^no order/),
      orderId: 7,
      causes: [{ type: 'AggregateError', message: 'all failed', aggregateErrors: [member] }, { status: 503 }],
    });
  });

  test('so does an error of another realm, one with getters, and one that is its own cause', () => {
    const { records, events } = setUp(PLAIN[name]);
    const looped = new Error('looped');
    looped.cause = looped;
    for (const error of [runInNewContext('new Error("foreign")'), new DOMException('late', 'TimeoutError'), looped])
      events.register(error);
    expect(records.map(({ err }) => err)).toMatchObject([
      { message: 'foreign' },
      { message: 'late', name: 'TimeoutError', code: 23 },
      { message: expect.stringMatching(/^looped/) },
    ]);
  });

  test('with fixed types, no field ever has two', () => {
    const { records, sample, events } = setUp(PLAIN[name], true);
    const key = fc.constantFrom('a', 'b', 'a.b', 'message', 'errors', 'code');
    const leaf = fc.oneof(fc.double(), fc.string(), fc.boolean(), fc.bigInt());
    const anything = fc.anything({ key, withMap: true, withSet: true, withDate: true, withBigInt: true, maxDepth: 2 });
    for (const value of fc.sample(fc.oneof(leaf, fc.dictionary(key, fc.oneof(leaf, fc.dictionary(key, leaf)))), 100)) {
      sample(value, { a: 1, 'a.b': true });
    }
    for (const data of fc.sample(anything, 200)) {
      events.register(data);
      events.register(Object.assign(new Error('failed', { cause: data }), { code: data, errors: data }));
    }
    events.register(tangledError());

    const types = new Map();
    const note = (value, path) => {
      types.set(path, new Set(types.get(path)).add(Array.isArray(value) ? 'array' : typeof value));
      if (typeof value === 'object') for (const [key, item] of Object.entries(value)) note(item, `${path}.${key}`);
    };
    records.forEach((record) => note(record, ''));
    expect([...types].filter(([, found]) => found.size > 1)).toEqual([]);
    expect(JSON.parse(records.at(-1).err.causes)).toMatchObject([{ message: 'all failed' }, { status: 503 }]);
  });

  test('with fixed types, numbers stay numbers and the rest is text', () => {
    const { records, sample, events } = setUp(PLAIN[name], true);
    sample(1.5, { 'http.status': 200 });
    sample({ pool: { idle: 2 }, up: true, state: 'open' });
    events.register([{ id: 7 }]);
    expect(records).toMatchObject([
      { labels: { http_status: '200' }, numbers: { value: 1.5 } },
      { numbers: { pool_idle: 2, up: 1 }, value: '{"pool":{"idle":2},"up":true,"state":"open"}' },
      { data: '[{"id":7}]' },
    ]);
    expect(Object.keys(records[0])).not.toContain('tags');
  });
});

test("pino's own serializer of errors is given an error of the same class", () => {
  const serializers = { err: (error) => ({ isTypeError: error instanceof TypeError, because: error.cause.message }) };
  const { records, events } = setUp((stream) => pino({ serializers }, stream));
  events.register(tangledError());
  expect(records[0].err).toEqual({ isTypeError: true, because: 'all failed' });
});

test.each([
  ["pino's level", (stream) => pino({ formatters: { level: () => ({ severity: 'own' }) } }, stream)],
  ["pino's base", (stream) => pino({ base: { severity: 'own' } }, stream)],
  ["a pino child's binding", (stream) => pino(stream).child({ severity: 'own' }).child({ other: 1 })],
  ["pino's mixin", (stream) => pino({ mixin: () => ({ severity: 'own' }) }, stream)],
  ["winston's default", (stream) => createWinston(stream, { defaultMeta: { severity: 'own' } })],
  ["a winston child's field", (stream) => createWinston(stream).child({ severity: 'own' }).child({ other: 1 })],
])('a field gives way to %s', (_, createLogger) => {
  const { lines, records, events } = setUp(createLogger);
  events.register('done', 'WARN');
  expect(records).toMatchObject([{ severity: 'own', vibe_severity: 'WARN', path: 'jobs' }]);
  expect(lines[0].match(/"severity"/g)).toHaveLength(1);
});
