import { flatten, SampledProbe, TimeSampler, Vibe } from '@vibe/api';
import { MemoryBackend } from '@vibe/backend-testkit';
import { describe, expect, test } from 'vitest';
import { collectErrors, messages } from '../support/errors.js';

class Base {
  get inherited() {
    return 1;
  }
}

class Pool extends Base {
  #size = 4;
  name = 'main';
  onDrain = () => {};
  get size() {
    return this.#size;
  }
  end() {}
}

const cyclic = { n: 1 };
cyclic.self = cyclic;
const broken = Object.defineProperty({ fine: 1 }, 'bad', { enumerable: true, get: () => null.size });

describe.each([
  ['a probe', (read) => read],
  ['an async probe', (read) => async () => read()],
  ['a sampled probe', (read) => SampledProbe.over(read)],
  ['a time sampler', (read) => TimeSampler.forProbe(read).build()],
])('from %s', (_, wrap) => {
  async function exported(value) {
    const errors = collectErrors();
    const memory = new MemoryBackend();
    const vibe = Vibe.builder().withBackend(memory).build();
    vibe
      .export(wrap(() => value))
      .at('x')
      .done();
    await vibe.flush();
    await vibe.destroy();
    return [memory.lastValue('x'), messages(errors)];
  }

  test.each([
    ['a Map', new Map([[7, new Map([['__proto__', 1]])]]), { 7: JSON.parse('{ "__proto__": 1 }') }],
    ['an instance', new Pool(), { name: 'main', size: 4, inherited: 1 }],
    [
      'lists and dates',
      { a: [new Map()], b: new Set([1]), c: new Date(5) },
      { a: [{}], b: new Set([1]), c: new Date(5) },
    ],
  ])('a backend gets %s as plain data', async (_, value, expected) => {
    expect(await exported(value)).toStrictEqual([expected, []]);
  });

  test.each([
    [Symbol(), undefined, /its value is left out, as it is a symbol/],
    [() => 1, undefined, /it is a function/],
    [new WeakMap(), undefined, /a WeakMap with no fields/],
    [{ a: { b: Promise.resolve(1) }, c: 1 }, { a: {}, c: 1 }, /the key a\.b is left out, as it is a promise/],
    [cyclic, { n: 1 }, /the key self .* refers back/],
    [broken, { fine: 1 }, /the key bad .* reading it failed \(Cannot read/],
    [{ all: new Array(100_001), n: 1 }, { n: 1 }, /more than 100000 keys/],
  ])('what cannot be shown is reported once, and the rest arrives: %#', async (value, expected, message) => {
    expect(await exported(value)).toEqual([expected, [expect.stringMatching(message)]]);
  });
});

test('flatten has the same view of a value', () => {
  expect(flatten({ pool: new Pool(), ids: new Set(['a']) }, '.')).toEqual([
    ['pool.name', 'main'],
    ['pool.size', 4],
    ['pool.inherited', 1],
    ['ids.0', 'a'],
  ]);
});
