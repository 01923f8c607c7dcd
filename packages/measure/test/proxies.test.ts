import { exec } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import * as path from 'node:path';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { inspect, promisify } from 'node:util';
import express from 'express';
import fastify from 'fastify';
import pino from 'pino';
import { Registry, Counter } from 'prom-client';
import { SaxesParser } from 'saxes';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runScript } from '../../../test/support/child.ts';
import { manualClock, newFactory, rowsOf, savedXml, streamOf } from './support/helpers.ts';

const countsOf = (factory) => Object.fromEntries(rowsOf(factory).map((row) => [row.name, row.accessCount]));

class Account {
  #balance = 0;
  static Error = class extends Error {};
  note = () => `has ${this.#balance}`;

  get balance() {
    return this.#balance;
  }
  set balance(amount) {
    this.#balance = amount;
  }
  deposit(amount) {
    if (amount < 0) throw new RangeError('negative');
    this.#balance += amount;
    return this;
  }
  async transfer(amount, wait = () => {}) {
    await wait();
    return this.deposit(amount).#balance;
  }
  equals(other) {
    return #balance in other && other.#balance === this.#balance;
  }
}

class Savings extends Account {
  #rate = 2;
  deposit(amount) {
    return super.deposit(amount * this.#rate);
  }
}

describe.each([true, false])('a proxy, with measuring %s,', (enabled) => {
  test('keeps the class, private fields, accessors and chains', async () => {
    const factory = newFactory({ enabled });
    const real = new Savings();
    const account = factory.monitor(real);
    account.balance = 1;
    expect(account.deposit(1).deposit(2)).toBe(account);
    expect(await account.transfer(1)).toBe(9);
    expect([account.balance, real.balance, account.note()]).toEqual([9, 9, 'has 9']);
    expect(account.equals(factory.monitor(real))).toBe(true);
    expect(account).toBeInstanceOf(Savings);
    expect(account.constructor).toBe(Savings);
    expect(Object.keys(account)).toEqual(Object.keys(real));
    // Node 26 marks every proxy.
    expect(inspect(account).replace(/^Proxy\((.*)\)$/s, '$1')).toBe(inspect(real));
    const counts = { 'Savings#deposit': 2, 'Savings#transfer': 1, 'Savings#note': 1, 'Savings#equals': 1 };
    expect(countsOf(factory)).toEqual(enabled ? counts : {});
  });

  test('hands out methods that look and bind like the real ones', () => {
    const account = newFactory({ enabled }).monitor(new Account());
    const { deposit, transfer } = account;
    expect(account.deposit).toBe(deposit);
    expect([deposit.name, deposit.length, transfer.constructor.name]).toEqual(['deposit', 1, 'AsyncFunction']);
    expect(String(deposit)).toBe(String(Account.prototype.deposit));
    expect(deposit.call(new Account(), 5).balance).toBe(5);
    expect(() => deposit(1)).toThrow(TypeError);
    expect(account.balance).toBe(0);
  });

  test('works on built-in classes', () => {
    const factory = newFactory({ enabled });
    const map = factory.monitor(new Map([['a', 1]]));
    expect(map.set('b', 2)).toBe(map);
    expect([map.size, map.get('b'), [...map].length]).toEqual([2, 2, 2]);
    expect(JSON.stringify(factory.monitor(new Date(0)))).toBe('"1970-01-01T00:00:00.000Z"');
    expect(factory.monitor(new URL('http://shop.example/?a=1')).searchParams.get('a')).toBe('1');
    expect(factory.monitor(Buffer.from('hi')).toString('hex')).toBe('6869');
    expect(factory.monitor([Math.abs])[0]).toBe(Math.abs);
  });
});

describe('a proxy', () => {
  test('times an async method to its end, and counts what is thrown', async () => {
    const advance = manualClock();
    const factory = newFactory();
    const account = factory.monitor(new Account());
    const pending = account.transfer(1, () => Promise.resolve().then(() => advance(30)));
    expect(factory.point('Account#transfer').read().active).toBe(1);
    await pending;
    await expect(account.transfer(-1)).rejects.toThrow(RangeError);
    expect(() => account.deposit(-1)).toThrow(RangeError);
    expect(factory.point('Account#transfer').read()).toMatchObject({ accessCount: 2, total: 30, exceptionCount: 1 });
    expect(factory.point('Account#deposit').read()).toMatchObject({ accessCount: 1, exceptionCount: 1, active: 0 });
  });

  test('takes a name, the methods to measure, and what to keep of exceptions', () => {
    const factory = newFactory();
    for (const [name, exceptions] of [
      ['none', false],
      ['brief', 1],
    ]) {
      const account = factory.monitor(new Account(), { name, methods: ['deposit'], exceptions });
      expect(account.equals(account)).toBe(true);
      expect(() => account.deposit(-1)).toThrow();
    }
    expect(countsOf(factory)).toEqual({ 'none#deposit': 1, 'brief#deposit': 1 });
    expect(factory.point('none#deposit').read().exceptionCount).toBe(0);
    expect(factory.point('brief#deposit').read().exceptions[0]).not.toHaveProperty('stack');
    expect(() => factory.monitor(new Account(), { methods: ['depost'] })).toThrow("method of Account, but is 'depost'");
    expect(() => factory.monitor(undefined)).toThrow('must be an object');
  });

  test('follows priorities, and a load that replaces its points', async () => {
    const factory = newFactory();
    const account = factory.monitor(new Account());
    account.deposit(1);
    await factory.load(streamOf(await savedXml(newFactory())));
    account.deposit(1);
    factory.priority = 1;
    account.deposit(1);
    factory.point('Account#deposit').priority = 1;
    account.deposit(1);
    expect(countsOf(factory)).toEqual({ 'Account#deposit': 2 });
  });

  test('passes on thenables, shared promises and lazy promises untouched', async () => {
    let started = 0;
    class Lazy extends Promise {
      then(...handlers) {
        started++;
        return super.then(...handlers);
      }
    }
    const results = [{ then: () => started++ }, Promise.resolve(1), new Lazy((resolve) => resolve(1))];
    const factory = newFactory();
    const source = factory.monitor({ get: (i) => results[i], run: promisify(exec) });
    results.forEach((result, i) => expect(source.get(i)).toBe(result));
    const running = source.run('echo hi');
    expect(running.child.pid).toBeGreaterThan(0);
    expect((await running).stdout.trim()).toBe('hi');
    expect(started).toBe(0);
    expect(countsOf(factory)).toEqual({ 'Object#get': 3, 'Object#run': 1 });
  });

  test('leaves an ignored rejection of an async method unhandled, and a handled one handled', async () => {
    const { stdout } = await runScript(`
      import { measure } from '@vibe/measure';
      process.on('unhandledRejection', (error) => console.log(error.message));
      const service = measure.monitor({
        async fail(message) { throw new Error(message); },
        warmUp() { const work = this.fail('handled inside'); work.catch(() => {}); return work; },
      });
      service.fail('ignored');
      service.fail('caught').catch(() => {});
      service.warmUp();`);
    expect(stdout).toBe('ignored\n');
  });

  test('leaves functions that are data as they are', () => {
    const callback = () => {};
    function Old() {}
    const holder = newFactory().monitor({
      Account,
      Old,
      get callback() {
        return callback;
      },
    });
    holder.assigned = callback;
    expect([holder.Account, holder.callback, holder.assigned]).toEqual([Account, callback, callback]);
    holder.Old.retries = 3;
    expect([Old.retries, holder.Old.retries]).toEqual([3, 3]);
    expect(new holder.Old()).toBeInstanceOf(Old);
    expect(new Old()).toBeInstanceOf(holder.Old);
  });

  test('measures frozen objects, modules and static methods, and survives a later freeze', () => {
    const factory = newFactory();
    const frozen = factory.monitor(Object.freeze({ one: () => 1 }), { name: 'frozen' });
    expect([frozen.one(), { ...frozen }.one(), Object.isFrozen(frozen)]).toEqual([1, 1, true]);
    expect(factory.monitor(path, { name: 'path' }).basename('a/b')).toBe('b');
    expect(factory.monitor(Buffer).from('a')).toHaveLength(1);
    const real = { one: () => 1 };
    const late = factory.monitor(real, { name: 'late' });
    late.one();
    Object.freeze(real);
    expect(late.one()).toBe(1);
    expect(countsOf(factory)).toEqual({ 'frozen#one': 2, 'path#basename': 1, 'Buffer#from': 1, 'late#one': 1 });
  });
});

describe('classes of other people', () => {
  test('an emitter and a stream', async () => {
    const factory = newFactory();
    const emitter = factory.monitor(new EventEmitter());
    const heard = once(emitter, 'order');
    emitter.emit('order', 7);
    expect([await heard, emitter.listenerCount('order')]).toEqual([[7], 0]);
    const stream = factory.monitor(new PassThrough());
    streamOf('a', 'b').pipe(stream);
    expect(await text(stream)).toBe('ab');
    expect(countsOf(factory)).toMatchObject({ 'EventEmitter#emit': 1, 'PassThrough#write': 2 });
  });

  test('Express and Fastify', async () => {
    const factory = newFactory();
    const app = factory.monitor(express(), { name: 'express' });
    const server = app.get('/', (_, response) => response.send('one')).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    expect(await (await fetch(`http://127.0.0.1:${server.address().port}`)).text()).toBe('one');

    const other = factory.monitor(fastify(), { name: 'fastify' });
    await other.register(async (scope) => scope.get('/', async () => 'two'));
    expect((await other.inject('/')).body).toBe('two');
    await other.close();
    expect(countsOf(factory)).toMatchObject({ 'express#get': 1, 'express#listen': 1, 'fastify#inject': 1 });
  });

  test('pino, prom-client and saxes', async () => {
    const factory = newFactory();
    const lines = [];
    const logger = factory.monitor(pino({}, { write: (line) => lines.push(JSON.parse(line).msg) }));
    logger.debug('hidden');
    logger.level = 'debug';
    logger.debug('shown');
    logger.child({ a: 1 }).info('child');
    expect(lines).toEqual(['shown', 'child']);

    const registry = factory.monitor(new Registry());
    factory.monitor(new Counter({ name: 'orders', help: 'Orders', registers: [registry] })).inc(2);
    expect(await registry.metrics()).toContain('orders 2');

    const tags = [];
    const parser = factory.monitor(new SaxesParser());
    parser.on('opentag', ({ name }) => tags.push(name));
    parser.write('<a><b/></a>').close();
    expect(tags).toEqual(['a', 'b']);
    expect(countsOf(factory)).toMatchObject({ 'Pino#debug': 2, 'Registry#metrics': 1, 'SaxesParser#close': 1 });
  });
});
