import fc from 'fast-check';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { fieldsOf, ProtobufWriter } from '#internal/protobuf';

const Message = protobuf
  .parse(
    `syntax = "proto2";
    message Message {
      optional uint64 uint = 1;
      optional sint64 sint = 2;
      optional int64 int = 3;
      optional double double = 4;
      optional fixed64 fixed64 = 5;
      optional string string = 6;
      repeated uint64 uints = 7 [packed = true];
      repeated sint64 sints = 8 [packed = true];
      repeated double doubles = 9 [packed = true];
      repeated fixed64 fixed64s = 10 [packed = true];
      optional Message inner = 15;
    }`,
  )
  .root.lookupType('Message');

const nearPowers = (bits) => fc.tuple(fc.nat(bits - 1), fc.nat(1)).map(([power, less]) => 2 ** power - less);
const natural = fc.oneof(fc.maxSafeNat(), nearPowers(53));
const signed = fc.oneof(
  fc.integer(),
  nearPowers(51),
  nearPowers(51).map((n) => -1 - n),
);
const differences = (values) => values.map((value, i) => value - (values[i - 1] ?? 0));
const list = (item) => fc.array(item, { minLength: 1, maxLength: 40, size: 'max' });
// The lengths at which a size takes another byte.
const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.tuple(fc.constantFrom(120, 16_376), fc.nat(16)).map(([length, more]) => 'x'.repeat(length + more)),
);
const { message } = fc.letrec((tie) => ({
  message: fc.record(
    {
      uint: natural,
      sint: signed,
      int: fc.maxSafeInteger(),
      double: fc.double({ noNaN: true }),
      fixed64: natural,
      string: text,
      uints: list(natural),
      sints: list(fc.oneof(fc.nat(70), nearPowers(50))).map(differences),
      doubles: list(fc.double({ noNaN: true })),
      fixed64s: list(natural),
      inner: fc.option(tie('message'), { nil: undefined, maxDepth: 3 }),
    },
    { requiredKeys: [] },
  ),
}));

const BARE = { doubles: 'bareDouble', fixed64s: 'bareFixed64' };

function write(out, values) {
  for (const { name, id } of Message.fieldsArray) {
    const value = values[name];
    if (value === undefined) continue;
    if (typeof value !== 'object') {
      out[name](id, value);
      continue;
    }
    if (name === 'uints' || name === 'sints') {
      let sum = 0;
      const given = name === 'uints' ? value : value.map((difference) => (sum += difference));
      out.uints(id, Float64Array.from([...given, 99]), value.length, name === 'sints');
      continue;
    }
    const start = out.begin(id);
    if (name === 'inner') write(out, value);
    else value.forEach((item) => out[BARE[name]](item));
    out.end(start);
  }
  return out;
}

test('it writes the very bytes that protobufjs does, whatever room it starts with', () => {
  fc.assert(
    fc.property(message, fc.nat(40), (values, capacity) => {
      const written = write(new ProtobufWriter(capacity), values).take();
      expect(written.toString('hex')).toBe(Buffer.from(Message.encode(values).finish()).toString('hex'));
    }),
  );
});

test('what was taken, as bytes or as text, can be added again', () => {
  fc.assert(
    fc.property(message, (values) => {
      const out = new ProtobufWriter(1);
      const [bytes, asText] = [write(out, values).take(), write(out, values).takeText()];
      out.append(bytes);
      out.appendText(asText);
      expect(out.take().equals(Buffer.concat([bytes, bytes]))).toBe(true);
    }),
  );
});

test('milliseconds become nanoseconds exactly', () => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: Date.UTC(2500, 0) }), (milliseconds) => {
      const out = new ProtobufWriter();
      out.fixed64(1, milliseconds, 1e6);
      expect(out.take().readBigUInt64LE(1)).toBe(BigInt(milliseconds) * 1_000_000n);
    }),
    { numRuns: 2000 },
  );
});

test('half a surrogate pair is replaced', () => {
  expect(Message.decode(write(new ProtobufWriter(), { string: 'a\ud800b' }).take()).string).toBe('a\ufffdb');
});

test('the reader finds each field of a message', () => {
  fc.assert(
    fc.property(message, (values) => {
      const bytes = Buffer.from(Message.encode(values).finish());
      const fields = [...fieldsOf(bytes)];
      const present = Message.fieldsArray.filter(({ name }) => values[name] !== undefined);
      const valueOf = (id) => fields.find(({ number }) => number === id)?.value;
      expect(fields.map(({ number }) => number)).toEqual(present.map(({ id }) => id));
      expect([valueOf(1), valueOf(6)?.toString()]).toEqual([values.uint, values.string]);
      expect(fields.at(-1)?.end ?? 0).toBe(bytes.length);
    }),
  );
});

test('the reader stays within any bytes', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 30 }), (bytes) =>
      [...fieldsOf(Buffer.from(bytes))].every(({ number, end }) => number > 0 && end <= bytes.length),
    ),
    { numRuns: 2000 },
  );
});
