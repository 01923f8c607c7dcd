import { onError } from '@vibe/api';
import { describe, expect, test, vi } from 'vitest';
import { java } from '../../../../test/support/jmx-client.ts';
import { ManagedAttribute, MBeanExporter } from '../../src/index.js';
import { holder } from '../fixtures.js';
import { PATIENCE, useJavaClient } from './fixtures.js';

const { jmx, client, createExporter, members } = useJavaClient();
const A = 'shop:name=a';
const B = 'shop:name=b';

class Pool {
  @ManagedAttribute({ type: 'int', writable: true }) size;

  constructor(size = 1) {
    this.size = size;
  }

  setNotificationPublisher(publisher) {
    this.publisher = publisher;
  }
}

describe('a map of beans', () => {
  test('takes decorated, described and ready-made ones', async () => {
    const registrations = createExporter().registerAll({
      [A]: new Pool(1),
      [B]: MBeanExporter.described({ size: 2 }, { attributes: { size: {} } }),
      'shop:name=c': holder({ size: ['int', 3] }),
    });
    expect(await Promise.all(registrations.map(({ name }) => client.get(String(name), 'size')))).toEqual([1, 2, 3]);
  });

  test.each([
    ['a malformed name', { 'shop:name': new Pool() }, /has no "=" and value.*A right one is/],
    ['a pattern', { 'shop:name=*': new Pool() }, /is a pattern/],
    ['what is no object', { [B]: 5 }, /Only an object can be managed, not 5/],
    ['a promise', { [B]: Promise.resolve() }, /Await it/],
    ['the delegate', { 'JMImplementation:type=MBeanServerDelegate': new Pool() }, /is taken/],
    ['a bean that refuses', { [B]: holder({}, { onRegister: () => JSON.parse('{') }) }, /JSON/],
  ])('with %s registers none, and replaces none', async (_fault, faulty, message) => {
    createExporter().registerAll({ [A]: new Pool(1) });
    const exporter = createExporter({ onExisting: 'replace' });
    const registered = vi.fn();
    exporter.addListener({ registered });
    expect(() => exporter.registerAll({ [A]: new Pool(2), 'shop:name=c': new Pool(), ...faulty })).toThrow(message);
    expect(await client.names('shop:*')).toEqual([A]);
    expect(await client.get(A, 'size')).toBe(1);
    expect(registered).not.toHaveBeenCalled();
  });
});

describe('a name that is taken', () => {
  test('fails by default, also within one map', async () => {
    const exporter = createExporter();
    exporter.registerAll({ [A]: new Pool(1) });
    expect(() => exporter.registerAll({ [B]: new Pool(), [A]: new Pool() })).toThrow(/"shop:name=a" is taken/);
    expect(() => exporter.registerAll({ 'shop:x=1,y=2': new Pool(), 'shop:y=2,x=1': new Pool() })).toThrow(/is taken/);
    expect(await client.names('shop:*')).toEqual([A]);
  });

  test("'ignore' leaves the first, and nothing done to the second touches it", async () => {
    createExporter().registerAll({ [A]: new Pool(1) });
    const exporter = createExporter({ onExisting: 'ignore' });
    const [ignored] = exporter.registerAll({ [A]: new Pool(2), [B]: new Pool(3) });
    expect(await client.get(B, 'size')).toBe(3);
    ignored.unregister();
    exporter.destroy();
    expect(await client.names('shop:*')).toEqual([A]);
    expect(await client.get(A, 'size')).toBe(1);
  });

  test("'replace' takes it, and the first exporter no longer counts it as its own", async () => {
    const first = createExporter();
    const unregistered = vi.fn();
    first.addListener({ unregistered });
    first.registerAll({ [A]: new Pool(1) });
    createExporter({ onExisting: 'replace' }).registerAll({ [A]: new Pool(2) });
    first.destroy();
    expect(await client.get(A, 'size')).toBe(2);
    expect(unregistered).toHaveBeenCalledOnce();
  });

  test('a bean that replaces itself ends up registered', () => {
    const calls = [];
    const bean = holder({}, { onRegister: () => calls.push('in'), onUnregister: () => calls.push('out') });
    const exporter = createExporter({ onExisting: 'replace' });
    exporter.registerAll({ [A]: bean });
    exporter.registerAll({ [A]: bean });
    expect(calls).toEqual(['in', 'out', 'in']);
  });
});

describe('a lazy bean', () => {
  test('that is described is made at the first read, once', async () => {
    const factory = vi.fn(async () => new Pool(5));
    createExporter().register(MBeanExporter.lazy(factory), {
      objectName: A,
      attributes: { size: { type: 'int', writable: true } },
    });
    expect(await client.names('shop:*')).toEqual([A]);
    expect(await members(A)).toEqual(['size: int rw']);
    const { received } = await client.listen(A);
    expect(factory).not.toHaveBeenCalled();
    expect(await Promise.all([client.get(A, 'size'), client.get(A, 'size')])).toEqual([5, 5]);
    await client.set(A, 'size', java.int(6));
    await vi.waitFor(() => expect(received).toMatchObject([{ oldValue: 5, newValue: 6 }]), PATIENCE);
    expect(factory).toHaveBeenCalledOnce();
  });

  test('that is not described is made when a client asks what it has, and anew after a failure', async () => {
    const factory = vi.fn().mockRejectedValueOnce(new Error('no database yet')).mockReturnValue(new Pool(5));
    createExporter().registerAll({ [A]: MBeanExporter.lazy(factory) });
    expect(await client.names('shop:*')).toEqual([A]);
    expect(factory).not.toHaveBeenCalled();
    await expect(client.get(A, 'size')).rejects.toThrow('no database yet');
    expect(await members(A)).toEqual(['size: int rw']);
  });

  test('is no way round a restriction', async () => {
    createExporter().registerAll({ [A]: MBeanExporter.lazy(() => holder({ size: ['int', 1] }, { restricted: true })) });
    await expect(client.get(A, 'size')).rejects.toThrow(/needs restricted: true/);
  });
});

test('listeners hear of each registration and removal, whoever causes it, and one that fails is reported', async () => {
  const exporter = createExporter();
  const heard = [];
  const errors = [];
  using reporting = onError((error) => errors.push(error.message));
  const failing = exporter.addListener({ registered: () => Promise.reject(new Error('deaf')) });
  exporter.addListener({
    registered: (name) => heard.push(`+${name}`),
    unregistered: (name) => heard.push(`-${name}`),
  });
  const registration = exporter.register(new Pool(), { objectName: A });
  failing.release();
  exporter.registerAll({ [B]: new Pool(), 'shop:name=c': new Pool() });
  registration.unregister();
  registration.unregister();
  jmx.server.unregister(B);
  exporter.destroy();
  expect(heard).toEqual([`+${A}`, `+${B}`, '+shop:name=c', `-${A}`, `-${B}`, '-shop:name=c']);
  expect(await client.names('shop:*')).toEqual([]);
  expect(errors).toEqual([expect.stringContaining('deaf')]);
});

describe('notification listeners', () => {
  test('are mapped by name, key, pattern or *, before or after the bean comes', async () => {
    const exporter = createExporter();
    const heard = [];
    const listen = (beans, handback) =>
      exporter.addNotificationListener(beans, ({ source }, back) => heard.push(`${back} ${source}`), { handback });
    listen(A, 'name');
    listen(['b', 'other'], 'key');
    exporter.registerAll({ [A]: new Pool(), b: MBeanExporter.described(new Pool(), { objectName: B }) });
    listen(['shop:name=?', A], 'pattern');
    const all = listen('*', 'all');
    createExporter().registerAll({ 'shop:name=c': new Pool() });

    await client.set(A, 'size', java.int(2));
    all.release();
    await client.set(B, 'size', java.int(2));
    await client.set('shop:name=c', 'size', java.int(2));
    expect(heard).toEqual([`name ${A}`, `pattern ${A}`, `all ${A}`, `key ${B}`, `pattern ${B}`]);
  });

  test('have a filter, and hear what an object sends through its publisher', async () => {
    const exporter = createExporter();
    const pool = new Pool();
    exporter.register(pool, { objectName: A, notifications: [{ types: ['pool.full', 'pool.empty'] }] });
    const heard = [];
    exporter.addNotificationListener('*', ({ type }) => heard.push(type), { filter: ['pool.'] });
    exporter.addNotificationListener('*', ({ message }) => heard.push(message), {
      filter: ({ userData }) => userData > 1,
    });
    const { received } = await client.listen(A);
    pool.publisher.notify('pool.full', 'one', 1);
    pool.publisher.notify('other', 'two', 2);
    expect(heard).toEqual(['pool.full', 'two']);
    await vi.waitFor(() => expect(received.map(({ message }) => message)).toEqual(['one', 'two']), PATIENCE);
    expect((await client.info(A)).notifications[0].notifTypes).toEqual(['pool.full', 'pool.empty']);
  });
});

test.each([
  [{ onExisting: 'overwrite' }, /'fail', 'ignore' or 'replace', not 'overwrite'/],
  [{ assembler: 'all' }, /one of Assemblers/],
  [{ naming: 'key' }, /one of Naming/],
  [{ defaultDomain: 'a:b' }, /without : \* or \?/],
  [{ domain: 'shop' }, /no option "domain"/],
])('the options %j are refused', (options, message) => {
  expect(() => new MBeanExporter(jmx.server, options)).toThrow(message);
});
