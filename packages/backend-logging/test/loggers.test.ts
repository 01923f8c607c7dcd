import { Writable } from 'node:stream';
import { Events, Vibe } from '@vibe/api';
import { LoggingBackend } from '@vibe/backend-logging';
import { testBackend } from '@vibe/backend-testkit';
import pino from 'pino';
import { describe, expect, onTestFinished, test } from 'vitest';
import winston from 'winston';

function jsonLines() {
  const records = [];
  const write = (line, _, done) => {
    records.push(JSON.parse(line));
    done();
  };
  return { records, stream: new Writable({ write }) };
}

const LOGGERS = {
  pino: (stream) => pino({ level: 'debug' }, stream),
  winston: (stream, levels = undefined) =>
    winston.createLogger({ level: 'debug', levels, transports: [new winston.transports.Stream({ stream })] }),
};

function setUp(createLogger) {
  const { records, stream } = jsonLines();
  const logger = createLogger(stream);
  const vibe = Vibe.builder()
    .withBackend(LoggingBackend.builder().logSamples().logEvents().withLogger(logger).build())
    .build();
  onTestFinished(() => vibe.destroy());
  return { records, logger, vibe, events: vibe.export(Events.builder().build()).at('jobs').done().get() };
}

function registerEachSeverity(events) {
  for (const severity of ['DEBUG', 'INFO', 'WARN', 'ERROR', 'CRITICAL']) events.register('done', severity);
}

describe.each(Object.keys(LOGGERS))('%s', (name) => {
  testBackend(test, {
    setUp() {
      const { records, stream } = jsonLines();
      return {
        createBackend: () =>
          LoggingBackend.builder().logSamples().logEvents().withLogger(LOGGERS[name](stream)).build(),
        received: () =>
          records.map((record) => ({ ...record, message: record.severity && (record.msg ?? record.message) })),
      };
    },
  });

  test("a sample has exact fields, and a user's keys cannot replace the logger's", async () => {
    const { records, vibe } = setUp(LOGGERS[name]);
    const value = { level: 1234.56789, message: 'x' };
    vibe
      .export(() => value)
      .at('tank')
      .withTags({ level: 'top' })
      .withUnit('litres')
      .done();
    await vibe.flush();
    expect(records).toMatchObject([{ path: 'tank', tags: { level: 'top' }, unit: 'litres', value }]);
    expect(records[0].level).toBe({ pino: 30, winston: 'info' }[name]);
  });

  test('circular data and format tokens pass', () => {
    const { records, events } = setUp(LOGGERS[name]);
    const order = { id: 7 };
    order.self = order;
    events.register(order);
    events.register('100%s %d');
    expect(records[0].data.id).toBe(7);
    expect(records[1].msg ?? records[1].message).toBe('jobs  100%s %d');
  });

  test('an error keeps its stack', () => {
    const { records, events } = setUp(LOGGERS[name]);
    const error = new TypeError('no such order');
    events.register(error);
    expect((records[0].err ?? records[0]).stack).toBe(error.stack);
  });
});

test("severities become pino's levels, and follow a change of its level", () => {
  const { records, events, logger } = setUp(LOGGERS.pino);
  registerEachSeverity(events);
  logger.level = 'error';
  registerEachSeverity(events);
  expect(records.map(({ level }) => level)).toEqual([20, 30, 40, 50, 60, 50, 60]);
});

test.each([
  ['npm', ['debug', 'info', 'warn', 'error', 'error']],
  ['syslog', ['debug', 'info', 'warning', 'error', 'crit']],
])("severities become winston's %s levels", (levels, expected) => {
  const { records, events } = setUp((stream) => LOGGERS.winston(stream, winston.config[levels].levels));
  registerEachSeverity(events);
  expect(records.map(({ level }) => level)).toEqual(expected);
});
