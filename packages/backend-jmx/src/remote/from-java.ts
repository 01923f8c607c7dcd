import { excerpt, JmxError } from '../errors.js';
import type { Argument } from '../jrmp/calls.js';
import { isUint8Array } from '../kinds.js';
import { ObjectName } from '../names/object-name.js';
import { JavaArray, JavaObject, type JavaValue } from '../serialization/model.js';
import { deserialize, type Budget } from '../serialization/reader.js';
import type { MBeanValue } from '../server/types.js';
import { COMPOSITE_DATA, OBJECT_NAME, TABULAR_DATA } from './classes.js';
import { NullArgument } from './exceptions.js';

// Whatever a peer sends may have any shape, whichever class it claims to be. Nothing here trusts a class name.

type Received = Argument | undefined;

const MAX_NAME_LENGTH = 65_535;
const MAX_MAGNITUDE_BYTES = 4096;

export function unexpected(value: Received, expected: string): JmxError {
  if (value == null) return new NullArgument(expected);
  const found = value instanceof JavaObject || value instanceof JavaArray ? excerpt(value.type.name) : typeof value;
  return new JmxError('INVALID_ARGUMENT', `Expected ${expected}, not ${found}`);
}

/** Branded, so that a false answer does not rule out objects of other classes. */
type Instance = JavaObject & { readonly checked: true };

export function isA(value: Received, className: string): value is Instance {
  if (!(value instanceof JavaObject)) return false;
  return value.type.name === className || value.type.ancestors.some(({ name }) => name === className);
}

export function asString(value: Received): string {
  if (typeof value !== 'string') throw unexpected(value, 'a string');
  return value;
}

export function asName(value: Received): ObjectName {
  return ObjectName.parse(asNameText(value));
}

export function asNameText(value: Received): string {
  const text = isA(value, OBJECT_NAME.name) ? value.extras[0]?.[0] : undefined;
  if (typeof text !== 'string') throw unexpected(value, 'an ObjectName');
  if (text.length > MAX_NAME_LENGTH)
    throw new JmxError('INVALID_ARGUMENT', `A name is over ${MAX_NAME_LENGTH} characters`);
  return text;
}

/** The elements of an array or a collection. */
export function asElements(value: Received): Argument[] {
  const elements = elementsOf(value);
  if (!elements) throw unexpected(value, 'an array or a collection');
  return elements;
}

/** Opens a `MarshalledObject`, whose bytes are a stream of their own. */
export function unmarshal(value: Received, budget: Budget): JavaValue {
  if (value === null) return null;
  if (!isA(value, 'java.rmi.MarshalledObject')) throw unexpected(value, 'a MarshalledObject');
  const { objBytes } = value.fields;
  return objBytes === null ? null : deserialize(asBytes(objBytes), budget);
}

function asBytes(value: Received): Buffer {
  if (!(value instanceof JavaArray) || Array.isArray(value.items)) throw unexpected(value, 'a byte[]');
  return value.items;
}

function writtenValues(object: JavaObject): JavaValue[] {
  return (object.extras[0] ?? []).filter((content): content is JavaValue => !isUint8Array(content));
}

/** `List.of`, `Set.of` and `Map.of` share one serial form, told apart by a tag. */
const IMMUTABLE = 'java.util.CollSer';
const isImmutableMap = (value: JavaObject): boolean =>
  isA(value, IMMUTABLE) && (Number(primitive(value.fields.tag)) & 0xff) === 3;

function elementsOf(value: Received): Argument[] | undefined {
  if (value instanceof JavaArray) {
    const { items } = value;
    if (Array.isArray(items)) return items;
    return items.length > MAX_MAGNITUDE_BYTES ? undefined : [...new Int8Array(items)];
  }
  if (!(value instanceof JavaObject)) return undefined;
  const is = (name: string): boolean => isA(value, `java.util.${name}`);
  const backing = (array: Received) => (array instanceof JavaArray ? elementsOf(array) : undefined);
  const { fields } = value;
  if (is('ArrayList') || is('HashSet') || is('LinkedList') || (is('CollSer') && !isImmutableMap(value))) {
    return writtenValues(value);
  }
  if (is('TreeSet')) return writtenValues(value).slice(1);
  if (is('Vector')) return backing(fields.elementData)?.slice(0, Number(primitive(fields.elementCount)));
  if (is('Arrays$ArrayList')) return backing(fields.a);
  if (is('Collections$SingletonList') || is('Collections$SingletonSet')) return [fields.element ?? null];
  if (is('Collections$EmptyList') || is('Collections$EmptySet')) return [];
  return undefined;
}

function primitive(value: Received): boolean | number | bigint {
  if (typeof value === 'boolean' || typeof value === 'number' || typeof value === 'bigint') return value;
  throw unexpected(value, 'a primitive');
}

function bigInteger(value: Received): bigint {
  if (!isA(value, 'java.math.BigInteger')) throw unexpected(value, 'a BigInteger');
  const magnitude = asBytes(value.fields.magnitude);
  // Printing a number takes more than linear time.
  if (magnitude.length > MAX_MAGNITUDE_BYTES) throw unexpected(value, `a number of up to ${MAX_MAGNITUDE_BYTES} bytes`);
  const size = BigInt(`0x0${magnitude.toString('hex')}`);
  return value.fields.signum === -1 ? -size : size;
}

/** Keeps the scale, so that 1.50 stays 1.50. */
function decimal(unscaled: bigint, scale: number): string {
  const sign = unscaled < 0n ? '-' : '';
  const digits = String(sign ? -unscaled : unscaled);
  if (scale === 0) return sign + digits;
  if (!Number.isInteger(scale) || scale < 0 || scale > digits.length + 100) return `${sign}${digits}E${-scale}`;
  const padded = digits.padStart(scale + 1, '0');
  return `${sign}${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
}

/** The content of a boxed number or boolean, or undefined. A `Long` is a bigint. */
export function unbox(value: Received): boolean | number | bigint | undefined {
  const isBox =
    value instanceof JavaObject &&
    /^java\.lang\.(?:Boolean|Byte|Short|Integer|Long|Float|Double)$/.test(value.type.name);
  return isBox ? primitive(value.fields.value) : undefined;
}

/** Plain data for what a client sent. References can form cycles or multiply a value, so each use is charged. */
export function fromJava(value: Received, budget: Budget, depth = 0): MBeanValue {
  if (depth > budget.limits.depth) throw new JmxError('INVALID_ARGUMENT', 'The value is circular or nested too deeply');
  budget.spendParts(1);
  const plain = unbox(value) ?? value ?? null;
  if (typeof plain === 'bigint') return Number.isSafeInteger(Number(plain)) ? Number(plain) : plain;
  if (plain === null || typeof plain !== 'object') return plain;

  const convert = (inner: Received): MBeanValue => fromJava(inner, budget, depth + 1);
  const elements = elementsOf(plain)?.map(convert);
  if (elements) return plain.type.name.endsWith('Set') ? new Set(elements) : elements;
  const converted = plain instanceof JavaObject ? fromObject(plain, convert, budget) : undefined;
  if (converted === undefined) throw unexpected(plain, 'a number, string, date, collection or open data');
  return converted;
}

function fromObject(
  object: JavaObject,
  convert: (inner: Received) => MBeanValue,
  budget: Budget,
): MBeanValue | undefined {
  const { fields } = object;
  const is = (className: string): boolean => isA(object, className);
  if (is('java.lang.Character')) return String.fromCharCode(Number(primitive(fields.value)));
  if (is('java.util.Collections$UnmodifiableCollection')) return convert(fields.c);
  if (is(COMPOSITE_DATA.name)) return convert(fields.contents);
  if (is(TABULAR_DATA.name)) return pairs(fields.dataMap)?.map(([, row]) => convert(row));
  if (is('java.util.Date')) {
    const time = object.extras[0]?.[0];
    return isUint8Array(time) && time.length === 8 ? new Date(Number(time.readBigInt64BE())) : undefined;
  }
  if (is(OBJECT_NAME.name)) return charged(asName(object), (name) => name.canonical.length, budget);
  if (is('java.math.BigInteger')) return charged(bigInteger(object), (number) => number.toString(16).length, budget);
  if (is('java.math.BigDecimal')) {
    return charged(decimal(bigInteger(fields.intVal), Number(primitive(fields.scale))), (text) => text.length, budget);
  }
  const entries = pairs(object)?.map(([key, item]) => [asString(key), convert(item)] as const);
  return entries && Object.fromEntries(entries);
}

/** For values that are built anew at each reference to them. */
function charged<T>(value: T, size: (value: T) => number, budget: Budget): T {
  budget.spendBytes(size(value));
  return value;
}

function pairs(map: Received): [JavaValue, JavaValue][] | undefined {
  if (!(map instanceof JavaObject)) return undefined;
  if (!isImmutableMap(map) && !['HashMap', 'TreeMap'].some((name) => isA(map, `java.util.${name}`))) return undefined;
  const values = writtenValues(map);
  return Array.from({ length: values.length >> 1 }, (_, i) => [values[2 * i] ?? null, values[2 * i + 1] ?? null]);
}
