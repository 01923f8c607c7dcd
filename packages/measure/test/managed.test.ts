import { Vibe } from '@vibe/api';
import { JmxBackend, MBeanExporter } from '@vibe/backend-jmx';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { connectJmx, startJvm } from '../../../test/support/jmx-client.ts';
import { newFactory, record } from './support/helpers.ts';

const SETTINGS = 'vibe.measure:type=Settings';
const POINTS = 'vibe.measure:type=Points';

const jvm = startJvm();
const jmx = JmxBackend.builder().withPort(0).build();
const vibe = Vibe.builder().withBackend(jmx).build();
let client;

beforeAll(async () => {
  await vibe.ready();
  client = await connectJmx(jvm, jmx.url);
});
afterAll(() => Promise.all([jvm.close(), vibe.destroy()]));

function managedFactory(options) {
  const factory = newFactory();
  const exporter = new MBeanExporter(jmx.server);
  onTestFinished(() => exporter.destroy());
  for (const { object, description } of factory.managed(options)) exporter.register(object, description);
  return factory;
}

test('a Java client switches measuring off and on', async () => {
  const factory = managedFactory();
  await client.set(SETTINGS, 'enabled', false);
  record(factory, 'a', 1);
  await client.set(SETTINGS, 'enabled', true);
  record(factory, 'a', 2);
  await client.set(SETTINGS, 'priority', 2);
  record(factory, 'a', 4);
  await client.invoke(POINTS, 'setPriority', ['a', 2]);
  record(factory, 'a', 8);
  expect(factory.point('a').read().total).toBe(10);
  expect(await client.getAll(SETTINGS)).toEqual({ enabled: true, priority: 2, applicationName: 'Shop', snapshots: [] });
});

test('a Java client takes snapshots and reads reports', async () => {
  const factory = managedFactory();
  record(factory, 'a', 1);
  await client.invoke(SETTINGS, 'takeSnapshot', ['before']);
  record(factory, 'a', 2);
  expect(await client.get(SETTINGS, 'snapshots')).toEqual(['before']);
  expect(await client.invoke(SETTINGS, 'report', ['csv'])).toBe(factory.report('csv'));
  expect(await client.invoke(SETTINGS, 'reportSnapshot', ['csv', 'before'])).toContain('"a",0,1,1,');
  expect(await client.invoke(SETTINGS, 'compare', ['text', 'before'])).toMatch(/\na +2 +\+1 /);
  expect(await client.invoke(SETTINGS, 'removeSnapshot', ['before'])).toBe(true);
  await expect(client.invoke(SETTINGS, 'compare', ['text', 'before'])).rejects.toThrow("no snapshot named 'before'");
});

test('a Java client reads the points', async () => {
  const factory = managedFactory();
  record(factory, 'db.query', 10, 30);
  factory.start('render').fail(new Error('no'));
  const query = { name: 'db.query', average: 20, max: 30, lastActivation: expect.any(Date) };
  const render = { name: 'render', average: null, exceptions: ['Error: no'] };
  expect(await client.get(POINTS, 'points')).toMatchObject([query, render]);
  expect(await client.invoke(POINTS, 'find', ['rend'])).toMatchObject([render]);
  expect(await client.invoke(POINTS, 'read', ['db.query'])).toMatchObject({ ...query, accessCount: 2 });
  await client.invoke(POINTS, 'reset', ['db.query']);
  expect(factory.point('db.query').read().accessCount).toBe(0);
  await expect(client.invoke(POINTS, 'read', ['typo'])).rejects.toThrow("no point named 'typo'");

  for (let i = 1; i <= 1200; i++) record(factory, `p${i}`, i);
  const largest = await client.get(POINTS, 'points');
  expect([largest.length, largest[0].name, await client.get(POINTS, 'count')]).toEqual([1000, 'p1200', 1202]);
});

test('several factories have beans of their own, and exported points are beans too', async () => {
  managedFactory();
  const factory = managedFactory({ name: 'jobs' });
  expect(await client.names('vibe.measure:*')).toHaveLength(4);
  record(factory, 'db.query', 5);
  using _ = factory.exportTo(vibe);
  const [name] = await client.names('vibe:name=measure,*');
  expect(name).toContain('db.query');
  expect(await client.get(name, 'total')).toBe(5);
});
