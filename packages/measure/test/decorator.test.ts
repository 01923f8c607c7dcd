import { measure, measured } from '@vibe/measure';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { newFactory, rowsOf } from './support/helpers.ts';

describe.each([false, true])('@measured with experimentalDecorators %s', (experimentalDecorators) => {
  function run(source, factory = newFactory()) {
    const compilerOptions = { target: ts.ScriptTarget.ES2022, experimentalDecorators };
    const { outputText } = ts.transpileModule(source, { compilerOptions });
    return new Function('measured', 'factory', outputText)(measured, factory);
  }

  test('measures a method under the class that declares it, or under the name given', async () => {
    const factory = newFactory();
    const { Orders, RushOrders } = run(
      `class Orders {
         #count = 2;
         @measured({ factory }) count(more) { return this.#count + more; }
         @measured({ factory, name: 'orders.load' }) async load() { throw new Error('down'); }
         @measured({ factory }) static create() { return new this(); }
         plain() {}
       }
       class RushOrders extends Orders {}
       return { Orders, RushOrders };`,
      factory,
    );
    const orders = RushOrders.create();
    expect([orders.count(1), new Orders().count(2), orders.count.name, orders.count.length]).toEqual([
      3,
      4,
      'count',
      1,
    ]);
    await expect(orders.load()).rejects.toThrow('down');
    orders.plain();
    factory.enabled = false;
    expect(orders.count(1)).toBe(3);
    const rows = rowsOf(factory).map((row) => [row.name, row.accessCount, row.exceptionCount]);
    expect(rows.sort()).toEqual([
      ['Orders#count', 2, 0],
      ['Orders#create', 1, 0],
      ['orders.load', 1, 1],
    ]);
  });

  test('measures each method of a class once, when called from within or through a proxy too', () => {
    const factory = newFactory();
    const Cart = run(
      `@measured({ factory, methods: (name) => name !== 'skipped' })
       class Cart {
         #items = [1, 2];
         get size() { return this.#items.length; }
         total() { return this.sum() + this.skipped(); }
         @measured({ factory, name: 'sum' }) sum() { return 3; }
         skipped() { return this.size; }
         static create() { return new Cart(); }
       }
       return Cart;`,
      factory,
    );
    expect([factory.monitor(Cart.create()).total(), Cart.name]).toEqual([5, 'Cart']);
    const rows = rowsOf(factory).map((row) => [row.name, row.accessCount]);
    expect(rows.sort()).toEqual([
      ['Cart#create', 1],
      ['Cart#total', 1],
      ['sum', 1],
    ]);
  });

  test('uses the shared factory when written bare', () => {
    const id = Number(experimentalDecorators);
    run(`@measured class A${id} { a() {} }
         class B${id} { @measured b() {} @measured() c() {} @measured('d${id}') d() {} }
         new A${id}().a();
         for (const key of 'bcd') new B${id}()[key]();`);
    expect(measure.pointNames().slice(-4)).toEqual([`A${id}#a`, `B${id}#b`, `B${id}#c`, `d${id}`]);
  });

  test.each(['get size() { return 1; }', 'size = () => 1;'])('refuses %s', (member) => {
    expect(() => run(`class A { @measured ${member} }`)).toThrow("must be a method or a class, but is 'size'");
  });
});
