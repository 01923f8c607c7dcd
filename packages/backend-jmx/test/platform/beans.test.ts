import { closeSync, openSync } from 'node:fs';
import { createRequire } from 'node:module';
import * as os from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { expect, test } from 'vitest';
import { eventually, java, serveAndConnect, shareJvm } from '../java-fixture.js';

const jvm = shareJvm();

/** Calls through the JDK's typed proxy, as JConsole does. It casts, so a wrong type fails. */
function proxyOf(client, name, type) {
  const className = type.includes('.') ? type : `java.lang.management.${type}MXBean`;
  const proxy = java.static(
    'java.lang.management.ManagementFactory.newPlatformMXBeanProxy',
    client.connection,
    `java.lang:type=${name}`,
    java.class(className),
  );
  return (method, ...args) => jvm.evaluate(java.call(proxy, method, ...args));
}

test("every attribute has a value, of the type that a JVM's own bean declares", async () => {
  const { client } = await serveAndConnect(jvm);
  const theirs = java.static('Helpers.ownServer');
  for (const name of await client.names('java.lang:*')) {
    const pattern = java.name(`${name.split(',')[0]},*`);
    const [counterpart] = await jvm.evaluate(java.call(theirs, 'queryNames', pattern, null));
    const { attributes } = await jvm.evaluate(java.call(theirs, 'getMBeanInfo', java.name(counterpart)));
    const declared = Object.fromEntries(attributes.map(({ name, type }) => [name, type]));
    const values = await client.getAll(name);
    for (const attribute of (await client.info(name)).attributes) {
      expect(attribute.type, `${name} ${attribute.name}`).toBe(declared[attribute.name]);
      expect(values[attribute.name] ?? null, `${name} ${attribute.name}`).not.toBeNull();
    }
  }
});

test("memory is V8's, and gc() collects", async () => {
  const { client } = await serveAndConnect(jvm);
  const memory = proxyOf(client, 'Memory', 'Memory');
  const full = proxyOf(client, 'GarbageCollector,name=Mark-Compact', 'GarbageCollector');
  expect((await memory('getHeapMemoryUsage')).max).toBe(getHeapStatistics().heap_size_limit);
  const held = [Buffer.alloc(200_000_000)];
  expect((await memory('getNonHeapMemoryUsage')).used).toBeGreaterThan(held[0].length);
  const before = await full('getCollectionCount');
  held.pop();
  await eventually(async () => {
    await memory('gc');
    expect((await memory('getNonHeapMemoryUsage')).used).toBeLessThan(200_000_000);
    expect(await full('getCollectionCount')).toBeGreaterThan(before);
  });
  expect(globalThis.gc).toBeUndefined();
  const oldSpace = proxyOf(client, 'MemoryPool,name=old_space', 'MemoryPool');
  expect(await oldSpace('getType')).toBe('Heap memory');
  expect((await oldSpace('getUsage')).used).toBeGreaterThan(1_000_000);
});

test('the runtime and the operating system describe this process', async () => {
  const { client } = await serveAndConnect(jvm);
  const runtime = proxyOf(client, 'Runtime', 'Runtime');
  const system = proxyOf(client, 'OperatingSystem', 'com.sun.management.OperatingSystemMXBean');
  const figures = () => [
    Math.round(process.uptime() * 1000),
    (process.cpuUsage().user + process.cpuUsage().system) * 1000,
  ];
  const [before, read, after] = [figures(), [await runtime('getUptime'), await system('getProcessCpuTime')], figures()];
  read.forEach((value, i) => expect([before[i] <= value, value <= after[i]]).toEqual([true, true]));
  expect(await runtime('getName')).toBe(`${process.pid}@${os.hostname()}`);
  expect(await runtime('getSystemProperties')).toMatchObject({ 'v8.version': process.versions.v8 });
  expect(await system('getAvailableProcessors')).toBe(os.availableParallelism());
  expect(await system('getProcessCpuLoad')).toBeGreaterThan(0);
});

test('open files and loaded modules follow the process', async () => {
  const { client } = await serveAndConnect(jvm);
  const openFiles = () => client.get('java.lang:type=OperatingSystem', 'OpenFileDescriptorCount');
  const files = Array.from({ length: 300 }, () => openSync(import.meta.filename));
  expect(await openFiles()).toBeGreaterThan(300);
  files.forEach((file) => closeSync(file));
  expect(await openFiles()).toBeLessThan(300);

  const classes = proxyOf(client, 'ClassLoading', 'ClassLoading');
  const before = await classes('getLoadedClassCount');
  createRequire(import.meta.url)('pino');
  expect(await classes('getLoadedClassCount')).toBeGreaterThan(before + 10);
  await expect(classes('setVerbose', true)).rejects.toThrow('NODE_DEBUG');
});

test('threads are listed, each with its info', async () => {
  const { client } = await serveAndConnect(jvm);
  const threading = proxyOf(client, 'Threading', 'Thread');
  const ids = await threading('getAllThreadIds');
  expect(ids).toContain(process.pid);
  expect(await threading('getThreadInfo', java.array('long', ids.map(java.long)))).toHaveLength(ids.length);
  expect(await threading('getThreadInfo', java.long(process.pid), java.int(5))).toMatchObject({
    threadName: 'main',
    threadState: 'RUNNABLE',
  });
  expect(await threading('getThreadInfo', java.long(2 ** 40))).toBeNull();
  expect(await threading('findMonitorDeadlockedThreads')).toBeNull();
});
