import { EventEmitter } from 'node:events';
import { describe, expect, test } from 'vitest';
import { Assemblers, ManagedAttribute, ManagedResource, MBeanExporter, Naming } from '../../src/index.js';
import { holder } from '../fixtures.js';
import { useJavaClient } from './fixtures.js';

const { client, createExporter, members } = useJavaClient();

@ManagedResource({ objectName: 'shop:name=Orders' })
class Orders {
  @ManagedAttribute() waiting = 1;
}

class Base extends EventEmitter {
  get idle() {
    return 2;
  }
}

class Pool extends Base {
  @ManagedAttribute({ type: 'int' }) size = 4;
  label = 'main';
  options = { max: 8 };
  _internal = true;

  drain(keep) {
    return keep;
  }
}

describe('assemblers', () => {
  const [drain, idle, label, options, size] = [
    'drain(Object): Object',
    'idle: double r',
    'label: String rw',
    'options: CompositeData r',
    'size: int r',
  ];

  test.each([
    ['decorated', Assemblers.decorated(), [size]],
    ['allPublic', Assemblers.allPublic(), [drain, idle, label, options, size]],
    ['only', Assemblers.only('size', 'drain', 'absent'), [drain, size]],
    ['except', Assemblers.except('size', 'drain'), [idle, label, options]],
    ['a function', (_pool, key) => ({ attributes: { [key]: { get: (pool) => pool.label } } }), ['pool: String r']],
  ])('%s', async (_name, assembler, expected) => {
    createExporter({ assembler }).registerAll({ pool: new Pool() });
    expect(await members('shop:type=Pool,name=pool')).toEqual(expected);
  });

  test('what is found without metadata can be used', async () => {
    const pool = new Pool();
    createExporter({ assembler: Assemblers.allPublic() }).register(pool);
    await client.set('shop:type=Pool', 'label', 'spare');
    expect(pool.label).toBe('spare');
    expect(await client.invoke('shop:type=Pool', 'drain', [3])).toBe(3);
  });
});

describe('naming', () => {
  const selfNamed = () => Object.assign(new Orders(), { getObjectName: () => 'shop:name=Self' });
  const mapping = Naming.fromMapping({ orders: 'shop:name=Mapped' });

  test.each([
    ['the decorator', undefined, { orders: new Orders() }, 'shop:name=Orders'],
    ['a key that is a name', undefined, { 'shop:name=Key': new Orders() }, 'shop:name=Key'],
    ['the default domain', undefined, { 'name=Key': new Orders() }, 'shop:name=Key'],
    ['the class and the key', undefined, { 'a, b': new Pool() }, 'shop:name="a, b",type=Pool'],
    ['fromKey', Naming.fromKey(), { ':name=Key': new Orders() }, 'shop:name=Key'],
    ['fromDecorator', Naming.fromDecorator(), { 'shop:name=Key': new Orders() }, 'shop:name=Orders'],
    ['fromMapping', mapping, { orders: new Orders() }, 'shop:name=Mapped'],
    ['fromMapping, for another key', mapping, { other: new Orders() }, 'shop:name=Orders'],
    ['getObjectName', mapping, { orders: selfNamed() }, 'shop:name=Self'],
    [
      'a description',
      mapping,
      { orders: MBeanExporter.described(selfNamed(), { objectName: 'name=Mine' }) },
      'shop:name=Mine',
    ],
    ['a function', (orders, key) => `shop:${key}=${orders.waiting}`, { orders: new Orders() }, 'shop:orders=1'],
  ])('by %s', async (_source, naming, beans, name) => {
    const [registration] = createExporter({ naming }).registerAll(beans);
    expect(registration.name.canonical).toBe(name);
    expect(await client.names('shop:*')).toHaveLength(1);
    expect(await client.names(name)).toHaveLength(1);
  });

  test.each([
    [{ naming: Naming.fromIdentity() }, 'shop:type=Orders,identity=*'],
    [{ uniqueNames: true }, 'shop:name=Orders,identity=*'],
  ])('several objects of a class get names of their own, and keep them', async (options, pattern) => {
    const exporter = createExporter(options);
    const orders = new Orders();
    const [first] = exporter.registerAll([orders, new Orders()]);
    expect(await client.names(pattern)).toHaveLength(2);
    first.unregister();
    expect(exporter.register(orders).name).toEqual(first.name);
  });

  test('a malformed name says which part is wrong, and shows a right one', () => {
    expect(() => createExporter({ naming: Naming.fromKey() }).registerAll({ orders: new Orders() })).toThrow(
      /"orders" is not an object name: it has no ":".*A right one is "shop:type=Pool,name=orders"/,
    );
    expect(() => createExporter().register({}, { attributes: {} })).toThrow(/needs an objectName/);
  });
});

describe('autodetection', () => {
  const assembler = { ...Assemblers.allPublic(), includes: (_object, key) => key.endsWith('Cache') };
  const naming = (_object, key) => `shop:name=${key}`;
  const orders = new Orders();
  const container = {
    orders,
    default: orders,
    ready: holder({}),
    later: MBeanExporter.lazy(() => new Orders()),
    userCache: { size: 1 },
    config: { password: 'hidden' },
    Orders,
    version: 3,
    nothing: null,
  };

  test.each([
    [{ mode: 'decorated' }, ['later', 'orders', 'ready']],
    [{ mode: 'assembler' }, ['userCache']],
    [{}, ['later', 'orders', 'ready', 'userCache']],
    [{ exclude: ['orders', container.ready] }, ['later', 'userCache']],
  ])('with %j', async (options, keys) => {
    for (const from of [container, new Map(Object.entries(container))]) {
      const exporter = createExporter({ assembler, naming });
      exporter.autodetect(from, options);
      expect(exporter.autodetect(from, options)).toEqual([]);
      expect(await client.names('shop:*')).toEqual(keys.map((key) => `shop:name=${key}`));
      exporter.destroy();
    }
  });

  test('does not read an excluded key', () => {
    const costly = Object.defineProperty({ orders }, 'database', { enumerable: true, get: () => expect.unreachable() });
    expect(createExporter().autodetect(costly, { exclude: ['database'] })).toHaveLength(1);
  });

  test('needs an assembler that can pick, to pick by it', () => {
    const exporter = createExporter({ assembler: Assemblers.allPublic() });
    expect(() => exporter.autodetect(container, { mode: 'assembler' })).toThrow(/has includes/);
  });
});
