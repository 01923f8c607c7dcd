import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { arrayOf, defineClass, OBJECT } from '../../src/serialization/define.js';
import { Input } from '../../src/serialization/input.js';
import { JavaObject, StreamError } from '../../src/serialization/model.js';
import { Budget, deserialize, ObjectReader } from '../../src/serialization/reader.js';
import { serialize } from '../../src/serialization/writer.js';
import { java, shareJvm } from '../java-fixture.js';

const jvm = shareJvm();
const LIMITS = { bytes: 1 << 20, parts: 20_000, depth: 64 };
const read = (bytes, limits = {}) => deserialize(bytes, new Budget({ ...LIMITS, ...limits }));

const BASE = defineClass('test.Base', 2n ** 63n + 1n, {
  custom: true,
  fields: { b: 'B', c: 'C', s: 'S', z: 'Z', first: OBJECT },
});
const LEAF = defineClass('test.Leaf', 2n, { parent: BASE, fields: { d: 'D', f: 'F', i: 'I', j: 'J', second: OBJECT } });

const anyText = fc.string({
  unit: fc.nat(0xffff).map((unit) => String.fromCharCode(unit >> (unit % 3 === 0 ? 9 : 0))),
});
const bytes = fc.uint8Array({ maxLength: 300, size: 'max' }).map((array) => Buffer.from(array));
const signed = (bits) => fc.integer({ min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 });
const long = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.constant(null),
    anyText,
    bytes.map((items) => arrayOf('B', items)),
    fc.array(long).map((items) => arrayOf('J', items)),
    // Each item twice, for references.
    fc.array(tie('value'), { maxLength: 3 }).map((items) => arrayOf(OBJECT, [...items, ...items])),
    fc
      .tuple(
        fc.record({ b: signed(8), c: fc.nat(0xffff), s: signed(16), z: fc.boolean(), first: tie('value') }),
        fc.record({ d: fc.double(), f: fc.float(), i: signed(32), j: long, second: tie('value') }),
        fc.array(fc.oneof(bytes, tie('value')), { maxLength: 3 }),
      )
      .map(([base, leaf, extra]) => new JavaObject(LEAF, { ...base, ...leaf }, [extra])),
  ),
}));

/** Feeds a stream in pieces of these sizes, and fails unless the value ends at the very last byte. */
function readInPieces(stream, sizes) {
  const input = new Input();
  const reader = new ObjectReader(input, new Budget(LIMITS));
  const parser = (function* () {
    yield* reader.header();
    return yield* reader.value();
  })();
  for (let at = 0, i = 0; ; i++) {
    input.append(stream.subarray(at, (at += sizes[i % sizes.length])));
    const step = parser.next();
    if (step.done !== at >= stream.length) throw new Error(`The parser was wrong about the end at byte ${at}`);
    if (step.done) return step.value;
  }
}

test('what is written is read back, however it is split', () => {
  fc.assert(
    fc.property(value, fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }), (written, sizes) => {
      expect(readInPieces(serialize(written), sizes)).toEqual(written);
    }),
    { numRuns: 300 },
  );
});

test('a truncated or mutated stream is read or refused, and nothing else', () => {
  fc.assert(
    fc.property(value, fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 }), (written, edits) => {
      const stream = serialize(written);
      expect(() => read(stream.subarray(0, edits[0][0] % stream.length))).toThrow(StreamError);
      for (const [at, byte] of edits) stream[at % stream.length] = byte;
      try {
        read(stream);
      } catch (error) {
        expect(error).toBeInstanceOf(StreamError);
      }
    }),
    { numRuns: 1500 },
  );
});

describe('with the JDK as the oracle', () => {
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 3 },
      anyText,
      fc.double().map(java.double),
      long.map(java.long),
      fc.bigInt().map(java.bigint),
      fc.date({ noInvalidDate: true }).map(java.date),
      fc.array(signed(32).map(java.int)).map((items) => java.array('int', items)),
      fc.array(tie('expression'), { maxLength: 4 }).map(java.objects),
      fc.array(tie('expression'), { maxLength: 4 }).map((items) => java.new('java.util.Vector', java.list(items))),
      fc.dictionary(fc.stringMatching(/^\w{1,4}$/), anyText, { minKeys: 1 }).map(java.composite),
    ),
  }));

  test('its streams are read a byte at a time, and mean the same to it when written again', async () => {
    for (const made of fc.sample(expression, 200)) {
      const stream = Buffer.from(await jvm.evaluate(java.static('Helpers.serialize', made)), 'base64');
      const again = serialize(readInPieces(stream, [1])).toString('base64');
      expect(await jvm.typed(java.static('Helpers.deserialize', again))).toEqual(await jvm.typed(made));
    }
  });

  test('strings are the very bytes that it writes', async () => {
    for (const text of [...fc.sample(anyText, 100), 'a'.repeat(65_535), 'a'.repeat(65_536), '\0'.repeat(32_768)]) {
      const stream = Buffer.from(await jvm.evaluate(java.static('Helpers.serialize', text)), 'base64');
      expect(serialize(text).equals(stream)).toBe(true);
      expect(read(stream)).toBe(text);
    }
  });

  test('classes, enums and proxies are refused', async () => {
    for (const made of [java.class('java.lang.Runtime'), java.static('java.time.DayOfWeek.of', java.int(1))]) {
      const stream = Buffer.from(await jvm.evaluate(java.static('Helpers.serialize', made)), 'base64');
      expect(() => read(stream)).toThrow(/not supported/);
    }
    expect(() => read(Buffer.from('aced0005737d00000000', 'hex'))).toThrow('0x7d is not supported');
  });
});

describe('limits', () => {
  const claiming = (element, length) => {
    const stream = serialize(arrayOf(element, []));
    stream.writeUInt32BE(length, stream.length - 4);
    return stream;
  };
  const nested = (depth) => (depth === 0 ? null : arrayOf(OBJECT, [nested(depth - 1)]));

  test.each([
    ['byte[]', claiming('B', 2 ** 31 - 1), /over 1048576 bytes/],
    ['long[]', claiming('J', 2 ** 32 - 1), /over 20000 parts/],
    ['Object[]', claiming(OBJECT, 20_001), /over 20000 parts/],
    ['string', Buffer.from('aced00057c7fffffffffffffff', 'hex'), /over 1048576 bytes/],
  ])('the length that a %s claims is refused before its bytes come', (_, stream, message) => {
    expect(() => read(stream)).toThrow(message);
  });

  test('nesting is refused past its limit', () => {
    expect(read(serialize(nested(8)), { depth: 8 })).toEqual(nested(8));
    expect(() => read(serialize(nested(9)), { depth: 8 })).toThrow('nested deeper than 8');
  });

  test('a class cannot be its own superclass', () => {
    expect(() => read(Buffer.from(`aced0005737200014100000000000000010200007871007e0000`, 'hex'))).toThrow(
      'leads to no class',
    );
  });
});

test('a field named __proto__ is a field like any other', () => {
  const fields = { ['__proto__']: OBJECT };
  const object = read(
    serialize(new JavaObject(defineClass('A', 1n, { fields }), { ['__proto__']: arrayOf('I', [1]) })),
  );
  expect(Object.keys(object.fields)).toEqual(['__proto__']);
  expect(object.fields.items).toBeUndefined();
});

test('a stream that arrives a byte at a time is copied and looked at a bounded number of times', () => {
  const work = (length) => {
    const stream = serialize(arrayOf(OBJECT, ['x'.repeat(length), ...new Array(length / 10).fill('y')]));
    const { copy } = Buffer.prototype;
    const { u8 } = Input.prototype;
    let steps = 0;
    Buffer.prototype.copy = function (...args) {
      const copied = copy.apply(this, args);
      steps += copied;
      return copied;
    };
    Input.prototype.u8 = function () {
      steps++;
      return u8.call(this);
    };
    try {
      readInPieces(stream, [1]);
    } finally {
      Buffer.prototype.copy = copy;
      Input.prototype.u8 = u8;
    }
    return steps / stream.length;
  };
  for (const length of [1000, 100_000]) {
    expect(work(length)).toBeGreaterThan(0.5);
    expect(work(length)).toBeLessThan(4);
  }
});
