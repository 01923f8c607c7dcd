import { Writable } from 'node:stream';
import pino from 'pino';
import { expect, test, vi } from 'vitest';
import winston from 'winston';
import { LogLevelsBean } from '../../src/index.js';
import { PATIENCE, useJavaClient } from './fixtures.js';

const { client, createExporter } = useJavaClient();
const NAME = 'vibe:type=LogLevels';

test.each([
  ['pino', (stream) => pino({ level: 'info' }, stream), /trace, debug, info, warn, error, fatal, silent/],
  [
    'winston',
    (stream) => winston.createLogger({ transports: new winston.transports.Stream({ stream }) }),
    /error, warn, info, http/,
  ],
])('%s logs at the level that a client sets', async (_name, createLogger, levels) => {
  const lines = [];
  const write = (line, _encoding, done) => {
    const { msg, message } = JSON.parse(line);
    lines.push(msg ?? message);
    done();
  };
  const logger = createLogger(new Writable({ write }));
  createExporter().register(new LogLevelsBean({ app: logger }));
  const { received } = await client.listen(NAME);
  expect(await client.getAll(NAME)).toEqual({ app: 'info' });

  logger.debug('before');
  await client.set(NAME, 'app', 'debug');
  logger.debug('during');
  await expect(client.set(NAME, 'app', 'loud')).rejects.toThrow(levels);
  logger.debug('still');
  await client.invoke(NAME, 'setLevel', ['app', 'WARN']);
  logger.info('after');
  logger.warn('last');

  expect(await client.invoke(NAME, 'getLevel', ['app'])).toBe('warn');
  await vi.waitFor(() => expect(lines).toEqual(['during', 'still', 'last']), PATIENCE);
  await vi.waitFor(() => expect(received.map(({ newValue }) => newValue)).toEqual(['debug', 'warn']), PATIENCE);
});

test('anything with a level will do, and loggers may come later', async () => {
  let level = 30;
  const loggers = new Map([['plain', { level: 'low' }]]);
  createExporter().register(new LogLevelsBean(loggers));
  loggers.set('numeric', { level: 3 }).set('method', { level: (next) => (level = next ?? level) });
  expect(await client.invoke(NAME, 'listLoggers')).toEqual(['plain', 'numeric', 'method']);
  await client.set(NAME, 'plain', 'high');
  await client.set(NAME, 'numeric', '4');
  await client.set(NAME, 'method', '20');
  expect([loggers.get('plain').level, loggers.get('numeric').level, level]).toEqual(['high', 4, 20]);
  await expect(client.set(NAME, 'numeric', 'high')).rejects.toThrow(/is a number/);
  await expect(client.set(NAME, 'plain', null)).rejects.toThrow(/level is missing/);
  await expect(client.invoke(NAME, 'getLevel', ['other'])).rejects.toThrow(
    /no logger "other". There is plain, numeric/,
  );
});

test('what is no map of loggers is refused', () => {
  expect(() => new LogLevelsBean(pino())).toThrow(/loggers by name/);
  expect(() => new LogLevelsBean({ app: console })).toThrow(/"app" has no level/);
});
