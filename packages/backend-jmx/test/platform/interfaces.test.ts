import { expect, test } from 'vitest';
import { java, serveAndConnect, shareJvm } from '../java-fixture.js';

const jvm = shareJvm();
const theirs = java.static('Helpers.ownServer');

const THRESHOLDS = ['UsageThreshold', 'CollectionUsageThreshold'].flatMap((name) => [
  `get${name}()`,
  `set${name}(long)`,
  `get${name}Count()`,
  `is${name}Exceeded()`,
]);

/** By type of bean: the members that throw where the flag beside them is false, and those that may answer null. */
const PRESCRIBED = {
  ClassLoading: {},
  Compilation: { unsupported: { 'isCompilationTimeMonitoringSupported()': ['getTotalCompilationTime()'] } },
  GarbageCollector: {},
  Memory: {},
  MemoryPool: {
    unsupported: {
      'isUsageThresholdSupported()': THRESHOLDS.slice(0, 4),
      'isCollectionUsageThresholdSupported()': THRESHOLDS.slice(4),
    },
    nulls: ['getCollectionUsage()'],
  },
  OperatingSystem: {},
  Runtime: { unsupported: { 'isBootClassPathSupported()': ['getBootClassPath()'] } },
  Threading: { nulls: ['findDeadlockedThreads()', 'findMonitorDeadlockedThreads()'] },
};

const isVoid = (member) => /^(?:set|reset|gc\()/.test(member);

test('the types of bean are those that are checked here', async () => {
  const { server } = await serveAndConnect(jvm);
  const types = (await server.queryNames('java.lang:*')).map((name) => name.properties.get('type'));
  expect(new Set(types)).toEqual(new Set(Object.keys(PRESCRIBED)));
});

test.each(Object.entries(PRESCRIBED))(
  'each member of each interface that %s claims answers, or refuses as prescribed',
  async (type, { unsupported = {}, nulls = [] }) => {
    const { client, server } = await serveAndConnect(jvm);
    for (const name of await client.names(`java.lang:type=${type},*`)) {
      const outcomes = {};
      for (const claimed of server.peekMBeanInfo(name).interfaces.filter((name) => name.endsWith('MXBean'))) {
        const call = java.static(
          'Members.callAll',
          client.connection,
          name,
          java.class(claimed),
          java.long(process.pid),
        );
        Object.assign(outcomes, await jvm.evaluate(call));
      }
      const where = (fits) => Object.keys(outcomes).filter((member) => fits(outcomes[member], member));
      const refusals = Object.values(unsupported).flat();
      expect(Object.fromEntries(where(({ threw }) => threw).map((member) => [member, outcomes[member].threw]))).toEqual(
        Object.fromEntries(refusals.map((member) => [member, 'java.lang.UnsupportedOperationException'])),
      );
      for (const flag of Object.keys(unsupported)) expect(outcomes[flag]).toEqual({ value: false });
      expect(where(({ value }, member) => value === null && !isVoid(member))).toEqual(nulls);
      expect(where(({ value }) => typeof value === 'number' && !(value >= 0))).toEqual([]);
      expect(outcomes['getObjectName()']).toEqual({ value: name });
    }
  },
);

test.each(Object.keys(PRESCRIBED))("%s declares its members as a JVM's own bean does", async (type) => {
  const { client } = await serveAndConnect(jvm);
  const pattern = `java.lang:type=${type},*`;
  const members = ({ attributes, operations }) => [
    ...attributes.map(({ name, type, writable }) => `${type} ${name}${writable ? ', writable' : ''}`),
    ...operations.map(
      ({ name, returnType, signature }) => `${returnType} ${name}(${signature.map(({ type }) => type)})`,
    ),
  ];
  const [counterpart] = await jvm.evaluate(java.call(theirs, 'queryNames', java.name(pattern), null));
  const declared = members(await jvm.evaluate(java.call(theirs, 'getMBeanInfo', java.name(counterpart))));
  for (const name of await client.names(pattern)) {
    expect(members(await client.info(name)).filter((member) => !declared.includes(member))).toEqual([]);
  }
});

test.each([
  ['getThreadInfo', [java.long(0)], ['long']],
  ['getThreadInfo', [java.array('long', [java.long(1), java.long(-1)])], ['[J']],
  ['getThreadInfo', [java.long(1), java.int(-1)], ['long', 'int']],
  ['dumpAllThreads', [false, false, java.int(-1)], ['boolean', 'boolean', 'int']],
  ['getThreadCpuTime', [java.long(0)], ['long']],
])('%s refuses a wrong argument as a JVM does (%#)', async (operation, args, signature) => {
  const { client } = await serveAndConnect(jvm);
  const name = java.name('java.lang:type=Threading');
  const thrownBy = (connection) =>
    jvm
      .evaluate(java.call(connection, 'invoke', name, operation, java.objects(args), java.strings(signature)))
      .catch((error) => [error.javaClass, error.cause.javaClass]);
  expect(await thrownBy(client.connection)).toEqual(await thrownBy(theirs));
  expect(await thrownBy(theirs)).toContain('java.lang.IllegalArgumentException');
});

test('a read of all attributes leaves out those that are not supported', async () => {
  const { server } = await serveAndConnect(jvm);
  for (const name of await server.queryNames('java.lang:*')) {
    expect((await server.getAttributes(name)).filter(({ error }) => error)).toEqual([]);
  }
  await expect(server.getAttribute('java.lang:type=Runtime', 'BootClassPath')).rejects.toThrow('no boot class path');
});
