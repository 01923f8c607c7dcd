import {
  Check,
  Conditions,
  Counter,
  Events,
  Family,
  Gauge,
  Histogram,
  onError,
  SampledProbe,
  Timer,
  TimeSampler,
} from '@vibe/api';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ObjectName } from '../../src/index.js';
import { eventually, java, serve, serveAndConnect, shareJvm } from '../java-fixture.js';

const jvm = shareJvm();

function collectReports() {
  const reports = [];
  const listening = onError((error) => reports.push(error.message));
  onTestFinished(() => listening.release());
  return reports;
}

test('a probe is currentValue, a Double, with its description and unit', async () => {
  const { vibe, client } = await serveAndConnect(jvm);
  const sent = new Counter();
  vibe.export(sent).at('http', 'client', 'sent').withDescription('Sent to servers').withUnit('bytes').done();
  vibe
    .export(() => true)
    .at('up')
    .done();
  sent.increase(3);
  expect(await client.getTyped('vibe.http.client:name=sent', 'currentValue')).toEqual({
    type: 'java.lang.Double',
    value: 3,
  });
  expect(await client.get('vibe:name=up', 'currentValue')).toBe(true);
  expect(await client.info('vibe.http.client:name=sent')).toMatchObject({
    description: 'Sent to servers',
    attributes: [
      {
        name: 'currentValue',
        type: 'java.lang.Double',
        description: 'Sent to servers',
        writable: false,
        descriptor: { units: 'bytes', metricType: 'counter' },
      },
    ],
  });
});

test("a snapshot's keys are attributes, read together, and one that goes missing is null", async () => {
  const { vibe, client } = await serveAndConnect(jvm);
  let snapshot = { open: 1, bytes: 2n ** 60n, state: 'ok', inner: { waiting: 2 } };
  const read = vi.fn(async () => snapshot);
  vibe.export(read).at('pool').done();
  expect(await client.getAll('vibe:name=pool', Object.keys(snapshot))).toEqual(snapshot);
  expect(read).toHaveBeenCalledTimes(1);
  snapshot = { open: 2, constructor: undefined };
  expect(await client.getAll('vibe:name=pool')).toEqual({
    open: 2,
    bytes: null,
    state: null,
    inner: null,
    constructor: null,
  });
});

test('keys that never repeat do not pile up', async () => {
  const { vibe, server } = await serve();
  let reads = 0;
  vibe
    .export(() => ({ [`key${reads++}`]: 1 }))
    .at('churn')
    .done();
  while (reads < 2500) await server.getAttributes('vibe:name=churn', []);
  expect(server.peekMBeanInfo('vibe:name=churn').attributes.length).toBeLessThanOrEqual(1001);
});

test('a probe that fails or hangs is null and reported, and a hanging one is not asked again', async () => {
  const { vibe, client } = await serveAndConnect(jvm);
  const reports = collectReports();
  let answer;
  const read = vi.fn().mockReturnValueOnce(1).mockRejectedValueOnce(new Error('no database'));
  read.mockReturnValueOnce(new Promise((resolve) => (answer = resolve))).mockReturnValue(5);
  vibe
    .export(() => read())
    .at('rows')
    .done();
  const get = () => client.get('vibe:name=rows', 'currentValue');
  expect([await get(), await get(), await get(), await get()]).toEqual([1, null, null, null]);
  expect(read).toHaveBeenCalledTimes(3);
  expect(reports).toEqual(['The probe of rows: no database', 'The probe of rows: No answer within 2 s']);
  answer(4);
  expect(await get()).toBe(5);
});

test('samplers show their latest sample, and null while they have none', async () => {
  const { vibe, client } = await serveAndConnect(jvm, (builder) => builder.withInterval('20ms'));
  let value;
  vibe
    .export(SampledProbe.over(() => value))
    .at('sampled')
    .done();
  vibe
    .export(
      TimeSampler.forProbe(() => value)
        .withInterval('20ms')
        .build(),
    )
    .at('timed')
    .done();
  for (value of [undefined, 1, undefined]) {
    for (const name of ['sampled', 'timed']) {
      await eventually(async () => expect(await client.get(`vibe:name=${name}`, 'currentValue')).toBe(value ?? null));
    }
  }
});

test('a timer has all its attributes from the start, and counts from it', async () => {
  const { vibe, client } = await serveAndConnect(jvm, (builder) => builder.withInterval('20ms'));
  const timer = Timer.builder().withPercentiles(50, 99.9).withBuckets('10ms').build();
  vibe.export(timer).at('requests').done();
  const none = {
    samples: 0,
    total: 0,
    average: null,
    min: null,
    max: null,
    deviation: null,
    p50: null,
    p99_9: null,
    buckets: { 10: 0 },
  };
  await eventually(async () => expect(await client.getAll('vibe:name=requests')).toEqual({ ...none, recent: none }));
  timer.record(4);
  timer.record(20);
  await eventually(async () =>
    expect(await client.getAll('vibe:name=requests')).toEqual({ ...timer.read(), recent: none }),
  );
  const { attributes } = await client.info('vibe:name=requests');
  expect(attributes.filter(({ descriptor }) => descriptor.units !== 'milliseconds').map(({ name }) => name)).toEqual([
    'samples',
    'buckets',
  ]);
  expect((await client.getTyped('vibe:name=requests', 'recent')).type).toMatchObject({
    samples: 'java.lang.Double',
    p50: 'java.lang.Double',
  });
});

test('recent is the last whole interval, whoever reads or flushes meanwhile', async () => {
  vi.useFakeTimers({ now: 0 });
  onTestFinished(() => void vi.useRealTimers());
  const { vibe, server } = await serve((builder) => builder.withPort(false));
  const sizes = Histogram.builder().build();
  vibe.export(sizes).at('sizes').done();
  await vi.advanceTimersByTimeAsync(11_000);
  sizes.record(5);
  await vi.advanceTimersByTimeAsync(10_000);
  sizes.record(7);
  await vibe.flush();
  for (let i = 0; i < 2; i++)
    expect(await server.getAttribute('vibe:name=sizes', 'recent')).toMatchObject({ samples: 1, max: 5 });
  await vibe.destroy();
});

test('events are counted, and each is a notification whose type holds its severity', async () => {
  const { vibe, client } = await serveAndConnect(jvm);
  const events = Events.builder().build();
  events.register('before the export');
  vibe.export(events).at('errors').withDescription('Failed orders').done();
  const { received } = await client.listen('vibe:name=errors');
  events.register('plain');
  events.register(Object.assign(new Error('declined'), { order: 7 }), 'ERROR');
  await eventually(() => expect(received).toHaveLength(2));
  expect(received).toMatchObject([
    { type: 'vibe.event.info', message: 'plain' },
    { type: 'vibe.event.error', message: 'declined', userData: { name: 'Error', order: 7 } },
  ]);
  expect(await client.getTyped('vibe:name=errors', 'total')).toEqual({ type: 'java.lang.Double', value: 3 });
  expect((await client.info('vibe:name=errors')).notifications[0]).toMatchObject({
    description: 'Failed orders',
    notifTypes: expect.arrayContaining(['vibe.event.error']),
  });
});

test('an event with huge data arrives without it', async () => {
  const { vibe, client } = await serveAndConnect(jvm);
  const reports = collectReports();
  const events = Events.builder().build();
  vibe.export(events).at('errors').done();
  const { received } = await client.listen('vibe:name=errors');
  events.register({ rows: Array(5000).fill(1), toHumanReadable: () => 'many rows' });
  await eventually(() => expect(received).toMatchObject([{ message: 'many rows', userData: null }]));
  expect(reports).toEqual([expect.stringContaining('more than 1000 parts')]);
});

test('a check is null until it is known, and tells of each change and repeat', async () => {
  const { vibe, client } = await serveAndConnect(jvm);
  let load;
  const check = Check.builder()
    .whenProbe(() => load)
    .withCheckInterval('20ms')
    .is(Conditions.above(1))
    .whenMetRepeatEvery('40ms')
    .build();
  vibe.export(check).at('busy').done();
  const { received } = await client.listen('vibe:name=busy');
  expect(await client.get('vibe:name=busy', 'conditionsMet')).toBeNull();
  load = 2;
  await eventually(() => expect(received.length).toBeGreaterThan(1));
  expect(await client.get('vibe:name=busy', 'conditionsMet')).toBe(true);
  load = 0;
  await eventually(() => expect(received.at(-1).type).toBe('vibe.check.unmet'));
  expect(await client.get('vibe:name=busy', 'conditionsMet')).toBe(false);
  expect(received.slice(0, 2)).toMatchObject([
    { type: 'vibe.check.met', userData: { conditionsMet: true, repeating: false, value: 2 } },
    { type: 'vibe.check.met', userData: { repeating: true } },
  ]);
});

test("a family's members come and go", async () => {
  const { vibe, client } = await serveAndConnect(jvm);
  const family = Family.of(['route', 'name'], () => new Gauge());
  const exported = vibe.export(family).at('http', 'open').done();
  family.withValues('/a,b', 'x');
  family.withValues('/c', '');
  expect(await client.names('vibe.http:*')).toEqual([
    'vibe.http:name=open,route="/a,b",user_name=x',
    'vibe.http:name=open,route=/c,user_name=""',
  ]);
  family.remove({ route: '/c', name: '' });
  expect(await client.names('vibe.http:*')).toHaveLength(1);
  exported.remove();
  expect(await client.names('vibe.http:*')).toEqual([]);
});

test('of two exports with one name the first stays, and the second is reported', async () => {
  const { vibe, client } = await serveAndConnect(jvm);
  const reports = collectReports();
  vibe
    .export(() => 1)
    .at('a.b', 'c')
    .done();
  vibe
    .export(() => 2)
    .at('a', 'b', 'c')
    .done()
    .remove();
  expect(await client.get('vibe.a.b:name=c', 'currentValue')).toBe(1);
  expect(reports).toEqual([expect.stringMatching(/a\/b\/c.*vibe\.a\.b:name=c is taken/)]);
});

test('any path and tags give a name that the JDK takes, and that keeps every value', async () => {
  const { vibe, client } = await serveAndConnect(jvm);
  const text = fc.string({
    unit: fc.constantFrom(...'a .,=:*?"\\\n\0é%', 'name', 'user_'),
    minLength: 1,
    maxLength: 4,
  });
  const plain = (value) => (value.startsWith('"') ? ObjectName.unquote(value) : value);
  await fc.assert(
    fc.asyncProperty(
      fc.array(
        text.map((segment) => `${segment}x`),
        { minLength: 1, maxLength: 3 },
      ),
      fc.dictionary(text, text),
      async (segments, tags) => {
        const exported = vibe
          .export(() => 1)
          .at(...segments)
          .withTags(tags)
          .done();
        const [name] = await client.names('vibe*:*');
        expect(await client.get(name, 'currentValue')).toBe(1);
        const properties = await jvm.evaluate(java.call(java.name(name), 'getKeyPropertyList'));
        exported.remove();
        expect(plain(properties.name)).toBe(segments.at(-1));
        expect(Object.values(properties).map(plain).sort()).toEqual([segments.at(-1), ...Object.values(tags)].sort());
      },
    ),
    { numRuns: 200 },
  );
});
