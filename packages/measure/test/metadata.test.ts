import 'reflect-metadata';
import { measured } from '@vibe/measure';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { newFactory, rowsOf } from './support/helpers.ts';

const MARK = Symbol('mark');

/** What a framework can learn of a function. */
function knowledgeOf(method) {
  const own = Reflect.getOwnMetadataKeys(method).map((key) => [key, Reflect.getOwnMetadata(key, method)]);
  const { name, length, constructor } = method;
  const keys = new Set(Reflect.ownKeys(method).filter((key) => key !== 'prototype' || method.prototype));
  return { name, length, constructor, keys, own: new Map(own), properties: { ...method }, source: String(method) };
}

/** Adds to a list in the metadata, as NestJS's UseGuards does, and leaves a property and a symbol. */
function note(target, text) {
  Reflect.defineMetadata('guards', [...(Reflect.getMetadata('guards', target) ?? []), text], target);
  Object.assign(target, { [text]: true, [MARK]: text });
}

function run(source, experimentalDecorators, names) {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, experimentalDecorators };
  const { outputText } = ts.transpileModule(source, { compilerOptions });
  return new Function(...Object.keys(names), `'use strict';${outputText}`)(...Object.values(names));
}

describe.each([false, true])('@measured with experimentalDecorators %s', (isLegacy) => {
  const onMethod = (text) => (target, _, descriptor) => note(descriptor?.value ?? target, text);
  const onClass = (text) => (type) => [type, type.prototype, type.prototype.list].forEach((each) => note(each, text));

  test.each([
    ['', '@M @onMethod("a") @onMethod("b")'],
    ['', '@onMethod("a") @M @onMethod("b")'],
    ['', '@onMethod("a") @onMethod("b") @M'],
    ['@M @onClass("c")', '@onMethod("a")'],
    ['@onClass("c") @M', '@onMethod("a")'],
    ['@onClass("c") @M @onClass("d")', '@onMethod("a") @M @onMethod("b")'],
  ])('changes nothing that a framework knows of %s class { %s list() }', async (classDecorators, methodDecorators) => {
    const factory = newFactory();
    const source = `${classDecorators} class Orders { ${methodDecorators} async list(a, b) {} }; return Orders;`;
    const [plain, timed] = [() => {}, measured({ factory })].map((M) =>
      run(source, isLegacy, { M, onMethod, onClass }),
    );
    for (const partOf of [(type) => type, (type) => type.prototype.list]) {
      expect(knowledgeOf(partOf(timed))).toEqual(knowledgeOf(partOf(plain)));
    }
    expect(Reflect.getOwnMetadata('guards', timed.prototype)).toEqual(Reflect.getMetadata('guards', plain.prototype));
    await new timed().list();
    expect(rowsOf(factory)).toMatchObject([{ name: 'Orders#list', accessCount: 1 }]);
  });

  test('shows metadata that the method itself gets later', () => {
    let original;
    const keep = (target, _, descriptor) => void (original = descriptor?.value ?? target);
    const M = measured({ factory: newFactory() });
    const { list } = run('class A { @M @keep list() {} }; return A.prototype;', isLegacy, { M, keep });
    note(original, 'late');
    expect([Reflect.getMetadata('guards', list), list.late]).toEqual([['late'], true]);
  });
});

test('a legacy decorator that looks at the class, or ignores what @measured returns, loses nothing', () => {
  const factory = newFactory();
  const viaClass = (text) => (prototype, key) => note(prototype[key], text);
  const ignoring = (...args) => void measured({ factory })(...args);
  const source = 'class A { @viaClass("a") @ignoring @viaClass("b") list() {} }; return new A();';
  const object = run(source, true, { viaClass, ignoring });
  object.list();
  expect([Reflect.getMetadata('guards', object.list), factory.pointNames()]).toEqual([['b', 'a'], ['A#list']]);
});

test('a proxy and its methods have the metadata of the object, be it an instance or a class', () => {
  class Orders {
    #id;
    static create() {}
    list(_a) {}
    equals(other) {
      return other.#id === this.#id;
    }
  }
  const [factory, orders] = [newFactory(), new Orders()];
  for (const target of [Orders, orders, Orders.create, orders.list, orders.equals]) note(target, 'a');
  Reflect.defineMetadata('route', '/new', Orders, 'create');
  Reflect.defineMetadata('route', '/', Orders.prototype, 'list');
  const [type, proxy] = [factory.monitor(Orders), factory.monitor(orders)];
  for (const key of ['list', 'equals']) expect(knowledgeOf(proxy[key])).toEqual(knowledgeOf(orders[key]));
  expect(knowledgeOf(type.create)).toEqual(knowledgeOf(Orders.create));
  expect([type, proxy].map((each) => Reflect.getOwnMetadata('guards', each))).toEqual([['a'], ['a']]);
  expect(Reflect.getOwnMetadata('route', type, 'create')).toBe('/new');
  expect(Reflect.getMetadata('route', proxy, 'list')).toBe('/');
});
