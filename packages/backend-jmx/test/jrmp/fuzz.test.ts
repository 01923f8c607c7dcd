import { connect } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { onError } from '@vibe/api';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ObjectName } from '../../src/index.js';
import { javaName, javaStrings } from '../../src/remote/to-java.js';
import { arrayOf, OBJECT } from '../../src/serialization/define.js';
import { javaInteger } from '../../src/serialization/jdk.js';
import { JavaArray, JavaObject } from '../../src/serialization/model.js';
import { Output } from '../../src/serialization/output.js';
import { Budget, deserialize } from '../../src/serialization/reader.js';
import { holder } from '../fixtures.js';
import { java, serveAndConnect, shareJvm } from '../java-fixture.js';
import { call, GREETING, logIn, lookUp, marshalled, NEW_CLIENT } from '../raw-client.js';

// For a longer run: FUZZ_RUNS=100000 SEED=2 npx vitest run packages/backend-jmx/test/jrmp/fuzz
const RUNS = Number(process.env.FUZZ_RUNS ?? 1500);
const TIMEOUT = 60_000 + RUNS * 10;
const NAME = javaName(ObjectName.parse('a:name=b'));
const jvm = shareJvm();
const { query } = java;

const payload = java.list([
  java.composite({ a: java.decimal('1.5'), b: java.date(new Date(0)), c: java.name('a:b=c') }),
  java.set([java.bigint(5n), java.long(1), java.array('int', [java.int(1)])]),
  java.static('java.util.Map.of', 'k', java.new('java.util.Vector', java.list([true]))),
]);
const attribute = java.new('javax.management.Attribute', 'value', payload);
const [x, one] = [query('attr', 'value'), query('value', java.int(1))];
const conditions = query(
  'or',
  query('not', query('and', query('between', x, one, one), query('gt', x, query('value', true)))),
  query(
    'and',
    query('match', x, query('value', 'a*[b-c]')),
    query('in', x, java.array('javax.management.ValueExp', [one])),
  ),
);

/** Calls whose one marshalled argument is written by the JDK. */
const TEMPLATES = [
  [attribute, (inner) => ['setAttribute', NAME, inner, null]],
  [java.new('javax.management.AttributeList', java.list([attribute])), (inner) => ['setAttributes', NAME, inner, null]],
  [java.objects([payload]), (inner) => ['invoke', NAME, 'echo', inner, javaStrings([OBJECT]), null]],
  [conditions, (inner) => ['queryNames', NAME, inner, null]],
  [
    java.new('javax.management.relation.MBeanServerNotificationFilter'),
    (inner) => ['addNotificationListeners', arrayOf(OBJECT, [NAME]), arrayOf(OBJECT, [inner]), null],
  ],
];

async function setUp() {
  const { client: bystander, jmx, server } = await serveAndConnect(jvm);
  server.register('a:name=b', holder({ value: ['any', 1] }));
  server.register('a:name=steady', holder({ value: ['int', 7] }));
  // Anything unforeseen in the connector is reported, so no report means that each fault met a check.
  const reports = [];
  const listening = onError((error) => reports.push(error));
  onTestFinished(() => listening.release());
  const streams = await Promise.all(TEMPLATES.map(([made]) => jvm.evaluate(java.static('Helpers.serialize', made))));
  const expectUnharmed = async () => {
    expect(reports).toEqual([]);
    expect(await bystander.get('a:name=steady', 'value')).toBe(7);
  };
  return {
    port: jmx.port,
    client: await logIn(jmx.port),
    streams: streams.map((stream) => Buffer.from(stream, 'base64')),
    expectUnharmed,
  };
}

async function validCalls(client, streams) {
  return [
    ...TEMPLATES.map(([, build], i) => client.encode(...build(marshalled(streams[i])))),
    client.encode('getAttributes', NAME, javaStrings(['value']), null),
    client.encode('removeNotificationListeners', NAME, arrayOf(OBJECT, [javaInteger(1)]), null),
    client.encode('fetchNotifications', new Output().i64(0).i32(1).i64(0).toBuffer()),
    call(await lookUp(client), NEW_CLIENT, [javaStrings(['user', 'password'])]),
    call('0'.repeat(44), '44154dc9d4e63bdf', ['jmxrmi'], 2),
  ];
}

test('a call that arrives a byte at a time gets the answer that it gets whole', async () => {
  const { client, streams } = await setUp();
  const bytes = (await validCalls(client, streams))[2];
  const whole = await client.exchange(bytes);
  for (const byte of bytes) {
    client.socket.write(Buffer.of(byte));
    await setImmediate();
  }
  expect(await client.answer()).toEqual(whole);
  expect(whole.items).toHaveLength(3);
});

test('truncated, split and mutated calls end their own socket at worst', { timeout: TIMEOUT }, async () => {
  const { port, client, streams, expectUnharmed } = await setUp();
  const allocations = vi.spyOn(Buffer, 'allocUnsafe');
  onTestFinished(() => allocations.mockRestore());
  const insertion = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.integer({ min: 0x70, max: 0x7e }).map((tag) => [tag]),
    fc.constantFrom([0x7f, 0xff, 0xff, 0xff], [0xff, 0xff, 0xff, 0xff], [0x71, 0, 0x7e, 0, 1]),
  );
  const edits = fc.array(
    fc.tuple(fc.noBias(fc.nat()), insertion, fc.constantFrom('replace', 'replace', 'insert', 'cut')),
    { minLength: 1, maxLength: 3 },
  );
  let answered = 0;

  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...(await validCalls(client, streams))),
      edits,
      fc.nat(),
      async (valid, changes, split) => {
        let bytes = Buffer.concat([GREETING, valid]);
        for (const [position, inserted, kind] of changes) {
          const at = position % (bytes.length + 1);
          const rest = kind === 'cut' ? bytes.length : kind === 'insert' ? at : at + inserted.length;
          bytes = Buffer.concat([bytes.subarray(0, at), Buffer.from(inserted), bytes.subarray(rest)]);
        }
        const socket = connect({ port, host: '127.0.0.1', noDelay: true }).on('error', () => {});
        const closed = new Promise((resolve) => socket.resume().on('close', resolve));
        await new Promise((resolve) => socket.write(bytes.subarray(0, split % (bytes.length + 1)), resolve));
        await setImmediate();
        socket.end(bytes.subarray(split % (bytes.length + 1)));
        await closed;
        if (socket.bytesRead > 16) answered++;
        const largest = allocations.mock.calls.reduce((most, [size]) => Math.max(most, size), 0);
        allocations.mockClear();
        expect(largest).toBeLessThan(64 * 1024);
      },
    ),
    { numRuns: RUNS },
  );
  expect(answered).toBeGreaterThan(RUNS / 3);
  await expectUnharmed();
});

/** Each place in a graph that holds a value, as its container and key. */
function slotsOf(value, seen = new Set()) {
  if (!(value instanceof JavaObject || value instanceof JavaArray) || seen.has(value)) return [];
  seen.add(value);
  const containers = value instanceof JavaArray ? [value.items] : [value.fields, ...value.extras];
  return containers.flatMap((container) =>
    Object.entries(container).flatMap(([key, item]) =>
      typeof item === 'object' || typeof item === 'string' ? [[container, key], ...slotsOf(item, seen)] : [],
    ),
  );
}

test(
  'well-formed calls whose parts are swapped, even into cycles, are all answered',
  { timeout: TIMEOUT },
  async () => {
    const { client, streams, expectUnharmed } = await setUp();
    const place = fc.noBias(fc.nat());
    await fc.assert(
      fc.asyncProperty(
        fc.nat(TEMPLATES.length - 1),
        fc.array(fc.tuple(place, place), { minLength: 1, maxLength: 3 }),
        async (template, swaps) => {
          const root = deserialize(streams[template], new Budget({ bytes: Infinity, parts: Infinity, depth: 100 }));
          const slots = slotsOf(root);
          const values = [
            root,
            null,
            ...slots.map(([container, key]) => container[key]).filter((item) => !Buffer.isBuffer(item)),
          ];
          for (const [to, from] of swaps) {
            const [container, key] = slots[to % slots.length];
            container[key] = values[from % values.length];
          }
          const answer = await client.call(...TEMPLATES[template][1](marshalled(root)));
          expect(answer?.type?.name).not.toBe('java.lang.RuntimeException');
        },
      ),
      { numRuns: RUNS },
    );
    await expectUnharmed();
  },
);
