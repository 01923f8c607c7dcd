import { arrayOf, defineClass, STRING } from './define.js';
import { JavaObject, type JavaClass, type JavaValue } from './model.js';
import { Output } from './output.js';

// The classes of java.lang, java.math and java.util that we send, and how each lays out its data.

const NUMBER = defineClass('java.lang.Number', 0x86ac951d0b94e08bn);
const INTEGER = defineClass('java.lang.Integer', 0x12e2a0a4f7818738n, { parent: NUMBER, fields: { value: 'I' } });
const LONG = defineClass('java.lang.Long', 0x3b8be490cc8f23dfn, { parent: NUMBER, fields: { value: 'J' } });
const DOUBLE = defineClass('java.lang.Double', 0x80b3c24a296bfb04n, { parent: NUMBER, fields: { value: 'D' } });
const BOOLEAN = defineClass('java.lang.Boolean', 0xcd207280d59cfaeen, { fields: { value: 'Z' } });
const BIG_INTEGER = defineClass('java.math.BigInteger', 0x8cfc9f1fa93bfb1dn, {
  parent: NUMBER,
  custom: true,
  fields: { bitCount: 'I', bitLength: 'I', firstNonzeroByteNum: 'I', lowestSetBit: 'I', signum: 'I', magnitude: 'B[]' },
});
const BIG_DECIMAL = defineClass('java.math.BigDecimal', 0x54c71557f981284fn, {
  parent: NUMBER,
  custom: true,
  fields: { scale: 'I', intVal: BIG_INTEGER.name },
});
const DATE = defineClass('java.util.Date', 0x686a81014b597419n, { custom: true });
export const ARRAY_LIST = defineClass('java.util.ArrayList', 0x7881d21d99c7619dn, {
  custom: true,
  fields: { size: 'I' },
});
const HASH_SET = defineClass('java.util.HashSet', 0xba44859596b8b734n, { custom: true });
const LINKED_HASH_SET = defineClass('java.util.LinkedHashSet', 0xd86cd75a95dd2a1en, { parent: HASH_SET });
const HASH_MAP = defineClass('java.util.HashMap', 0x0507dac1c31660d1n, {
  custom: true,
  fields: { loadFactor: 'F', threshold: 'I' },
});
const LINKED_HASH_MAP = defineClass('java.util.LinkedHashMap', 0x34c04e5c106cc0fbn, {
  parent: HASH_MAP,
  fields: { accessOrder: 'Z' },
});
const TREE_MAP = defineClass('java.util.TreeMap', 0x0cc1f63e2d256ae6n, {
  custom: true,
  fields: { comparator: 'java.util.Comparator' },
});

export const THROWABLE = defineClass('java.lang.Throwable', 0xd5c635273977b8cbn, {
  custom: true,
  fields: {
    cause: 'java.lang.Throwable',
    detailMessage: STRING,
    stackTrace: 'java.lang.StackTraceElement[]',
    suppressedExceptions: 'java.util.List',
  },
});
export const EXCEPTION = defineClass('java.lang.Exception', 0xd0fd1f3e1a3b1cc4n, { parent: THROWABLE });
export const RUNTIME_EXCEPTION = defineClass('java.lang.RuntimeException', 0x9e5f06470a3483e5n, { parent: EXCEPTION });

const LOAD_FACTOR = 0.75;

export const javaInteger = (value: number): JavaObject => new JavaObject(INTEGER, { value });
export const javaLong = (value: number | bigint): JavaObject => new JavaObject(LONG, { value });
export const javaDouble = (value: number): JavaObject => new JavaObject(DOUBLE, { value });
export const javaBoolean = (value: boolean): JavaObject => new JavaObject(BOOLEAN, { value });

export function javaDate(date: Date): JavaObject {
  return new JavaObject(DATE, {}, [[new Output().i64(date.getTime()).toBuffer()]]);
}

export function javaBigInteger(value: bigint): JavaObject {
  const hex = value === 0n ? '' : (value < 0n ? -value : value).toString(16);
  const magnitude = arrayOf('B', Buffer.from(hex.length % 2 ? `0${hex}` : hex, 'hex'));
  const notCached = { bitCount: -1, bitLength: -1, firstNonzeroByteNum: -2, lowestSetBit: -2 };
  return new JavaObject(BIG_INTEGER, { ...notCached, signum: Math.sign(Number(value)), magnitude });
}

/** `text` is a decimal number, perhaps with an exponent. */
export function javaBigDecimal(text: string): JavaObject {
  const [digits = '', exponent = '0'] = text.split(/e/i);
  const [whole = '', fraction = ''] = digits.split('.');
  const intVal = javaBigInteger(BigInt(whole + fraction));
  return new JavaObject(BIG_DECIMAL, { scale: fraction.length - Number(exponent), intVal });
}

export function javaList(items: readonly JavaValue[], type = ARRAY_LIST): JavaObject {
  return new JavaObject(type, { size: items.length }, [[new Output().i32(items.length).toBuffer(), ...items]]);
}

function setHeader(size: number): Buffer {
  return new Output().i32(16).primitive('F', LOAD_FACTOR).i32(size).toBuffer();
}

/** A set that keeps the order of its items. */
export function javaSet(items: readonly JavaValue[]): JavaObject {
  return new JavaObject(LINKED_HASH_SET, {}, [[setHeader(items.length), ...items]]);
}

/** A set whose items have yet to be written. */
export function javaSetOfSize(size: number): JavaObject {
  return new JavaObject(HASH_SET, {}, [[setHeader(size)]]);
}

/** A map that keeps the order of its entries. */
export function javaMap(entries: readonly (readonly [JavaValue, JavaValue])[]): JavaObject {
  const header = new Output().i32(16).i32(entries.length).toBuffer();
  return new JavaObject(LINKED_HASH_MAP, { loadFactor: LOAD_FACTOR }, [[header, ...entries.flat()]]);
}

export function javaSortedMap(entries: readonly (readonly [string, JavaValue])[]): JavaObject {
  // Java trusts the order, so an unsorted map would load and then fail its lookups.
  const sorted = entries.toSorted(([a], [b]) => (a < b ? -1 : 1));
  return new JavaObject(TREE_MAP, {}, [[new Output().i32(sorted.length).toBuffer(), ...sorted.flat()]]);
}

export function javaThrowable(type: JavaClass, message: string, fields: JavaObject['fields'] = {}): JavaObject {
  return new JavaObject(type, { detailMessage: message, ...fields });
}
