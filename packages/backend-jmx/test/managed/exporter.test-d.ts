import { pino } from 'pino';
import { expectTypeOf } from 'vitest';
import winston from 'winston';
import { LogLevelsBean, MBeanExporter, MBeanServer, ReflectionBean, type ObjectName } from '../../src/index.js';

const exporter = new MBeanExporter(new MBeanServer(), { assembler: (_object, key) => ({ description: key }) });
const cache = new Map<string, number>();

const registration = exporter.register(cache, {
  objectName: 'shop:name=Cache',
  attributes: {
    hits: { type: 'int', get: (map) => map.get('hits'), set: (map, hits: number) => map.set('hits', hits) },
  },
  operations: {
    evict: { parameters: [{ name: 'key', type: 'string' }], invoke: (map, key: string) => map.delete(key) },
  },
});
expectTypeOf(registration.name).toEqualTypeOf<ObjectName>();

// @ts-expect-error: there is no such type.
exporter.register(cache, { attributes: { size: { type: 'integer' } } });

exporter.register(MBeanExporter.lazy(async () => cache, { attributes: { size: { get: (map) => map.size } } }));
exporter.register(new LogLevelsBean({ app: pino(), audit: winston.createLogger() }));
exporter.register(new LogLevelsBean(winston.loggers.loggers));
exporter.register(new ReflectionBean({ cache, items: [1] }));
exporter.addNotificationListener('*', (_notification, handback) => expectTypeOf(handback).toEqualTypeOf<number>(), {
  handback: cache.size,
});
