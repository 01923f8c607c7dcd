import { closeSync, openSync } from 'node:fs';
import { createRequire } from 'node:module';
import * as os from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { NodeProbes } from '@vibe/api';
import { runtimeFigures } from '@vibe/api/backend';
import { expect, test } from 'vitest';
import { runScript } from '../../../../test/support/child.js';
import { eventually, java, serve, serveAndConnect, shareJvm } from '../java-fixture.js';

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

test("memory is V8's, and gc() collects", async () => {
  const { client } = await serveAndConnect(jvm);
  const memory = proxyOf(client, 'Memory', 'Memory');
  const full = proxyOf(client, 'GarbageCollector,name=Mark-Compact', 'GarbageCollector');
  expect((await memory('getHeapMemoryUsage')).max).toBe(NodeProbes.memory().read().heapLimit);
  expect((await memory('getNonHeapMemoryUsage')).max).toBe(NodeProbes.memory().read().limit);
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
  expect(await runtime('getSystemProperties')).toMatchObject({
    'v8.version': process.versions.v8,
    'java.vm.name': 'Node.js',
    'java.vm.version': process.versions.node,
    'java.vm.info': `V8 ${process.versions.v8}`,
  });
  expect(await system('getAvailableProcessors')).toBe(Math.ceil(runtimeFigures.cpuLimit()));
  expect(await system('getTotalMemorySize')).toBe(NodeProbes.memory().read().limit);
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
    daemon: false,
  });
  expect(await threading('getThreadInfo', java.long(2 ** 40))).toBeNull();
  const dump = await threading('dumpAllThreads', true, true);
  expect(dump.map(({ threadId }) => threadId)).toEqual(ids);
  expect(await threading('findMonitorDeadlockedThreads')).toBeNull();
});

test('the main thread waits while its event loop is idle, and runs while it is busy', async () => {
  const { server } = await serve();
  const state = async () =>
    (await server.invoke('java.lang:type=Threading', 'getThreadInfo', [process.pid], ['long'])).value.threadState;
  await state();
  await sleep(600);
  expect(await state()).toBe('WAITING');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600);
  expect(await state()).toBe('RUNNABLE');
});

test("a thread's processor time is its part of the process's, and -1 once it is switched off", async () => {
  const { client } = await serveAndConnect(jvm);
  const threading = proxyOf(client, 'Threading', 'Thread');
  const user = await threading('getCurrentThreadUserTime');
  const cpu = await threading('getThreadCpuTime', java.long(process.pid));
  const whole = await client.get('java.lang:type=OperatingSystem', 'ProcessCpuTime');
  expect([whole / 20 < user, user <= cpu, cpu <= whole]).toEqual([true, true, true]);
  expect(await threading('getThreadCpuTime', java.long(2 ** 40))).toBe(-1);
  const ids = java.array('long', [process.pid, 2 ** 40].map(java.long));
  const times = await client.invoke('java.lang:type=Threading', 'getThreadCpuTime', [ids], ['[J']);
  expect([times[0] >= cpu, times[1]]).toEqual([true, -1]);
  await threading('setThreadCpuTimeEnabled', false);
  expect(await threading('getCurrentThreadCpuTime')).toBe(-1);
});

test('waits are timed once a client asks for it', async () => {
  const { client } = await serveAndConnect(jvm);
  const threading = proxyOf(client, 'Threading', 'Thread');
  const main = () => threading('getThreadInfo', java.long(process.pid));
  expect(await main()).toMatchObject({ waitedTime: -1, blockedTime: -1 });
  const start = performance.now();
  await threading('setThreadContentionMonitoringEnabled', true);
  await eventually(async () => expect((await main()).waitedTime).toBeGreaterThan(100));
  const { waitedTime, blockedTime } = await main();
  // The system adds up a running thread's time only every few milliseconds.
  expect(waitedTime).toBeLessThan(performance.now() - start + 20);
  expect(blockedTime).toBe(0);
});

test("a pool's peak stays until it is reset, and pools and collectors name each other", async () => {
  const { client } = await serveAndConnect(jvm);
  const [memory, external] = [
    proxyOf(client, 'Memory', 'Memory'),
    proxyOf(client, 'MemoryPool,name=external', 'MemoryPool'),
  ];
  const held = [Buffer.alloc(200_000_000)];
  await external('getUsage');
  held.pop();
  await eventually(async () => {
    await memory('gc');
    expect((await external('getUsage')).used).toBeLessThan(200_000_000);
  });
  expect((await external('getPeakUsage')).used).toBeGreaterThan(200_000_000);
  await external('resetPeakUsage');
  expect((await external('getPeakUsage')).used).toBeLessThan(200_000_000);

  expect(await client.get('java.lang:type=MemoryPool,name=old_space', 'MemoryManagerNames')).toEqual(['Mark-Compact']);
  expect(await client.get('java.lang:type=GarbageCollector,name=Scavenge', 'MemoryPoolNames')).toEqual([
    'new_space',
    'new_large_object_space',
  ]);
});

test('the heap and the rest add up to a usage that Java accepts, as Munin needs', async () => {
  const { client } = await serveAndConnect(jvm);
  const { HeapMemoryUsage: heap, NonHeapMemoryUsage: rest } = await client.getAll('java.lang:type=Memory');
  const sums = ['init', 'used', 'committed', 'max'].map((key) => java.long(heap[key] + rest[key]));
  expect((await jvm.evaluate(java.new('java.lang.management.MemoryUsage', ...sums))).used).toBe(heap.used + rest.used);
});

test("the collectors' counts are those of the probe", async () => {
  const { server } = await serve();
  await server.invoke('java.lang:type=Memory', 'gc');
  const count = (name) => server.getAttribute(`java.lang:type=GarbageCollector,name=${name}`, 'CollectionCount');
  await eventually(async () => {
    const [young, full] = await Promise.all([count('Scavenge'), count('Mark-Compact')]);
    expect(full).toBeGreaterThan(0);
    expect(young + full).toBe(NodeProbes.garbageCollection().read().collections);
  });
});

test('Verbose makes V8 print its collections', async () => {
  const { stdout } = await runScript(`import { JmxBackend } from '@vibe/backend-jmx';
    const { server } = JmxBackend.builder().withPort(0).build();
    await server.setAttribute('java.lang:type=Memory', 'Verbose', true);
    await server.invoke('java.lang:type=Memory', 'gc');
    console.log(await server.getAttribute('java.lang:type=Memory', 'Verbose'));`);
  expect(stdout).toMatch(/Mark-Compact/);
  expect(stdout).toMatch(/^true$/m);
});
