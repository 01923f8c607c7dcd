import 'reflect-metadata';
import { measured } from '@vibe/measure';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import * as library from '../../src/index.js';

const { Assemblers, MBeanExporter, MBeanServer, ReflectionBean } = library;
const NAME = 'shop:name=Pool';

/** Decorators of a framework, of either kind: one marks a method or a class, and one replaces a method. */
const FRAMEWORK = `
  const Guard = (target, _key, descriptor) => Reflect.defineMetadata('guard', 'deny', descriptor?.value ?? target);
  const Wrap = (target, _key, descriptor) => {
    const method = descriptor?.value ?? target;
    const wrapper = function (...args) { return method.apply(this, args); };
    for (const key of Reflect.getOwnMetadataKeys(method)) Reflect.defineMetadata(key, Reflect.getMetadata(key, method), wrapper);
    return descriptor ? { ...descriptor, value: wrapper } : wrapper;
  };`;

function register(object, description = {}, options = {}) {
  const server = new MBeanServer();
  new MBeanExporter(server, options).register(object, { objectName: NAME, ...description });
  const attributes = async () =>
    (await server.getMBeanInfo(NAME)).attributes.map(
      ({ name, readable, writable }) => `${name} ${readable ? 'r' : ''}${writable ? 'w' : ''}`,
    );
  return { server, attributes };
}

describe.each([
  ['standard decorators', {}],
  ['experimental decorators', { experimentalDecorators: true, emitDecoratorMetadata: true }],
])('with %s', (_kind, options) => {
  function create(members, classDecorators = '') {
    const source = `${FRAMEWORK} ${classDecorators} class Pool { size = 3; ${members} }`;
    const { outputText } = ts.transpileModule(source, { compilerOptions: { target: 'es2022', ...options } });
    const { ManagedAttribute, ManagedOperation, ManagedResource } = library;
    const load = new Function('Attribute', 'Operation', 'Resource', `${outputText}; return new Pool();`);
    return load(ManagedAttribute, ManagedOperation, ManagedResource);
  }
  const GETTER = '@Attribute() getSize() { return this.size; }';

  test.each([
    `${GETTER} @Attribute() setSize(size) { this.size = size; }`,
    `@Attribute() async setSize(size = 0) { await 0; this.size = size; } ${GETTER}`,
    `${GETTER} @Attribute() setSize(...sizes) { this.size = sizes[0]; }`,
    `${GETTER} @Attribute() setSize() { this.size = arguments[0]; }`,
    `${GETTER} @Attribute() setSize = (size = 0) => { this.size = size; };`,
    `${GETTER} @Attribute() @Wrap setSize(size) { this.size = size; }`,
    `@Wrap ${GETTER} @Wrap @Attribute() setSize(size) { this.size = size; }`,
    '@Attribute({ writable: true }) @Wrap getSize() { return this.size; } setSize(size) { this.size = size; }',
  ])('%s is one writable attribute', async (members) => {
    const { server, attributes } = register(create(members));
    expect(await attributes()).toEqual(['getSize rw']);
    expect(await server.getAttribute(NAME, 'getSize')).toBe(3);
    await server.setAttribute(NAME, 'getSize', 5);
    expect(await server.getAttribute(NAME, 'getSize')).toBe(5);
  });

  const SETTER = 'setSize(size) { this.size = size; }';
  test.each([
    [`${GETTER} ${SETTER}`, 'getSize r'],
    [`@Attribute() ${SETTER}`, 'setSize w'],
    [`@Attribute({ name: 'Size' }) getSize() { return 1; } @Attribute() ${SETTER}`, 'Size rw'],
    [`@Attribute({ writable: false }) getSize() { return 1; } @Attribute() ${SETTER}`, 'getSize r'],
    ['@Attribute() isOpen() { return true; } @Attribute() setOpen(open) { this.size = 0; }', 'isOpen rw'],
    ['@Attribute() setSize(/* of the set */) { return 1; }', 'setSize r'],
    ['@Attribute() @Wrap settled() { return 1; }', 'settled r'],
  ])('%s gives %s, and a read changes nothing', async (members, expected) => {
    const pool = create(members);
    const { server, attributes } = register(pool);
    expect(await attributes()).toEqual([expected]);
    expect((await server.getAttributes(NAME)).filter(({ error }) => error)).toEqual([]);
    expect(pool.size).toBe(3);
  });

  test.each([
    '@Attribute() resize(size) {}',
    '@Attribute() resize(size = 0) {}',
    '@Attribute() async resize({ size } = {}) {}',
    '@Attribute() resize(...sizes) {}',
    '@Attribute() resize = (size = 0) => {};',
    '@Wrap @Attribute() resize(size) {}',
    ...(options.emitDecoratorMetadata ? ['@Attribute() @Wrap resize(size) {}'] : []),
  ])('%s is refused by name', (members) => {
    expect(() => register(create(members))).toThrow(/Pool.resize takes parameters/);
  });

  // Experimental decorators cannot reach them.
  if (!options.experimentalDecorators) {
    test('private methods pair too', async () => {
      const pool = create('@Attribute() #getSize() { return this.size; } @Attribute() #setSize(n) { this.size = n; }');
      await register(pool).server.setAttribute(NAME, 'getSize', 5);
      expect(pool.size).toBe(5);
    });
  }

  test.each([
    [Assemblers.allPublic(), ['size rw', 'getSize rw']],
    [Assemblers.except('size', 'setSize'), ['getSize r']],
    [Assemblers.except('getSize'), ['size rw']],
    [Assemblers.only('getSize'), ['getSize rw']],
  ])('assembler %# keeps a pair together, and hides a setter that it is told to', async (assembler, expected) => {
    const pool = create(`${GETTER} @Attribute() ${SETTER}`);
    expect(await register(pool, {}, { assembler }).attributes()).toEqual(expected);
    expect(pool.size).toBe(3);
  });

  test.each([
    ['@Guard @Wrap @Operation()', '@Guard @Resource()'],
    ['@Wrap @Operation() @Guard', '@Resource() @Guard'],
    ['@Guard @Operation()', '@Guard @Resource()'],
    ...(options.emitDecoratorMetadata ? [['@Operation() @Wrap @Guard', '@Resource() @Guard']] : []),
  ])('%s keeps what a framework knows, and the parameters', async (decorators, classDecorators) => {
    const pool = create(`${decorators} grow(by) { return this.size + by; }`, classDecorators);
    const { server } = register(pool);
    expect([pool.grow, pool.constructor].map((it) => Reflect.getMetadata('guard', it))).toEqual(['deny', 'deny']);
    expect((await server.invoke(NAME, 'grow', [2])).value).toBe(5);
  });
});

describe('with no decorators', () => {
  class Pool {
    size = 3;
    onEmpty = undefined;
    setSize(size = 0) {
      this.size = size;
    }
  }

  test('@measured does not hide a default parameter', () => {
    class Timed extends Pool {
      grow(by = 1) {
        return (this.size += by);
      }
    }
    const decorate = measured as (target, key, descriptor) => PropertyDescriptor;
    const descriptor = Object.getOwnPropertyDescriptor(Timed.prototype, 'grow');
    Object.defineProperty(Timed.prototype, 'grow', decorate(Timed.prototype, 'grow', descriptor));
    expect(() => register(new Timed(), { attributes: { grow: {} } })).toThrow(/grow takes parameters/);
  });

  test('a description cannot make a getter of a method with parameters', async () => {
    const pool = new Pool();
    const attributes = { setSize: {} };
    expect(() => register(pool, { attributes })).toThrow(/setSize takes parameters/);
    expect(() => register({ setSize: pool.setSize.bind(pool) }, { attributes })).toThrow(/setSize takes parameters/);
    const lazy = MBeanExporter.lazy(() => pool, { attributes });
    await expect(register(lazy).attributes()).rejects.toThrow(/setSize takes parameters/);
    const written = { setSize: { set: (pool, size) => pool.setSize(size) } };
    expect(await register(pool, { attributes: written }).attributes()).toEqual(['setSize w']);
    expect(pool.size).toBe(3);
  });

  test('a callback that a field gets later is not called', async () => {
    const pool = new Pool();
    const described = register(pool, { attributes: { onEmpty: {} } }).server;
    const assembled = register(pool, {}, { assembler: Assemblers.allPublic() }).server;
    pool.onEmpty = (size) => (pool.size = size);
    await expect(described.getAttribute(NAME, 'onEmpty')).rejects.toThrow(/onEmpty takes parameters/);
    pool.onEmpty = () => (pool.size = 0);
    await assembled.getAttributes(NAME);
    expect(pool.size).toBe(3);
  });

  test('reflection lists and reads without calling', async () => {
    const pool = new Pool();
    const { server } = register(new ReflectionBean({ pool }));
    expect((await server.invoke(NAME, 'list', ['pool'])).value).toContain('setSize()');
    await server.invoke(NAME, 'get', ['pool']);
    await expect(server.invoke(NAME, 'get', ['pool.setSize'])).rejects.toThrow(/is a method/);
    expect(pool.size).toBe(3);
  });
});
