import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import { describe, expect, test, vi } from 'vitest';
import { java } from '../../../../test/support/jmx-client.ts';
import * as library from '../../src/index.js';
import { PATIENCE, useJavaClient } from './fixtures.js';

const { ManagedAttribute, ManagedOperation, ManagedResource } = library;
const { client, createExporter, members } = useJavaClient();
const FILE = join(import.meta.dirname, 'orders.ts');
const SOURCE = readFileSync(FILE, 'utf8');
const ORDERS = 'shop:name=Orders';

const withTypeScript = (options) =>
  ts.transpileModule(SOURCE, { compilerOptions: { target: 'es2022', module: 'commonjs', ...options } }).outputText;
const withEsbuild = (compilerOptions) =>
  transformSync(SOURCE, { loader: 'ts', format: 'cjs', target: 'node20', tsconfigRaw: { compilerOptions } }).code;

function load(code) {
  const module = { exports: {} };
  new Function('require', 'module', 'exports', code)(() => library, module, module.exports);
  return module.exports;
}

describe.each([
  ['standard, by tsc', withTypeScript({})],
  ['experimental, by tsc', withTypeScript({ experimentalDecorators: true })],
  [
    'experimental, with assigned fields',
    withTypeScript({ experimentalDecorators: true, useDefineForClassFields: false }),
  ],
  ['standard, by esbuild', withEsbuild({})],
  ['experimental, by esbuild', withEsbuild({ experimentalDecorators: true })],
])('%s', (_mode, code) => {
  const { Orders, RushOrders } = load(code);

  test('the decorated members show, and no others', async () => {
    new RushOrders();
    expect(String(createExporter().register(new Orders()).name)).toBe(ORDERS);
    expect(await members(ORDERS)).toEqual([
      'clear(): void',
      'countIn(String): long',
      'limit: int rw',
      'note: String rw',
      'oldest: String r',
      'paused: boolean rw',
      'region: String r',
      'secret: String w',
      'waiting: long r',
    ]);
    const info = await client.info(ORDERS);
    expect(info).toMatchObject({ className: 'Orders', description: 'Orders that wait for review' });
    expect(info.operations.find(({ name }) => name === 'countIn')).toMatchObject({
      description: 'Counts the orders in a status',
      signature: [{ name: 'status', description: 'Such as held' }],
    });
  });

  test('they are read, written and invoked', async () => {
    const orders = new Orders();
    createExporter().register(orders);
    expect(await client.getAll(ORDERS, ['waiting', 'region', 'note', 'oldest'])).toEqual({
      waiting: 3,
      region: 'north',
      note: null,
      oldest: 'new',
    });
    await client.set(ORDERS, 'paused', true);
    await client.set(ORDERS, 'note', 'call back');
    await client.set(ORDERS, 'limit', java.int(50));
    await client.set(ORDERS, 'secret', 'hush');
    expect([orders.paused, orders.note, orders.limit, orders.password]).toEqual([true, 'call back', 50, 'hush']);
    await expect(client.set(ORDERS, 'region', 'south')).rejects.toThrow(/Read-only/);
    expect(await client.invokeTyped(ORDERS, 'countIn', ['new'])).toEqual({ type: 'java.lang.Long', value: 2 });
    await client.invoke(ORDERS, 'clear');
    expect(orders.queue).toEqual([]);
  });

  test('a subclass adds to its base, also behind a proxy', async () => {
    createExporter().register(new Proxy(new RushOrders(), {}));
    const name = 'shop:name=RushOrders';
    const { description, attributes } = await client.info(name);
    expect(description).toBe('Orders that wait for review');
    expect(attributes.filter(({ name }) => name === 'waiting')).toMatchObject([
      { type: 'long', description: 'How many rush' },
    ]);
    expect(await client.get(name, 'waiting')).toBe(1);
    expect(await client.invoke(name, 'echo', ['hello'])).toBe('hello');
  });
});

test.each([false, true])('the types fit with experimentalDecorators: %s', (experimentalDecorators) => {
  const root = join(import.meta.dirname, '../../../..');
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root, {}, join(root, 'tsconfig.json'));
  const program = ts.createProgram([FILE], { ...options, experimentalDecorators });
  expect(program.getSemanticDiagnostics(program.getSourceFile(FILE)).map(({ messageText }) => messageText)).toEqual([]);
});

test('standard decorators reach private members', async () => {
  @ManagedResource({ objectName: 'shop:name=Vault' })
  class Vault {
    @ManagedAttribute({ writable: true }) #coins = 3;
    @ManagedAttribute({ description: 'In cents' }) get #worth() {
      return this.#coins * 100;
    }
    @ManagedAttribute() set #worth(cents) {
      this.#coins = cents / 100;
    }
    @ManagedOperation() #double() {
      return (this.#worth *= 2);
    }
    double = () => this.#double();
  }
  createExporter().register(new Vault());
  const { received } = await client.listen('shop:name=Vault');
  await client.set('shop:name=Vault', 'worth', 500);
  expect(await client.invoke('shop:name=Vault', 'double')).toBe(1000);
  expect(await client.getAll('shop:name=Vault')).toEqual({ coins: 10, worth: 1000 });
  await vi.waitFor(() => expect(received).toMatchObject([{ oldValue: 300, newValue: 500 }]), PATIENCE);
});

test('a decorator in the wrong place says so', () => {
  expect(() => {
    class Bare {
      @ManagedAttribute size = 1;
    }
    return Bare;
  }).toThrow(/with parentheses/);
  expect(() => {
    class Static {
      @ManagedOperation() static reset() {}
    }
    return Static;
  }).toThrow(/reset is static/);
  class NoSetter {
    @ManagedAttribute({ writable: true }) get size() {
      return 1;
    }
  }
  expect(() => createExporter().register(new NoSetter())).toThrow(
    /NoSetter.size is declared writable, but has no setter/,
  );
});
