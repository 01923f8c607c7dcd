import { inspect } from 'node:util';
import { JmxError } from '../errors.js';
import { isDate, isSet } from '../kinds.js';
import { ObjectName } from '../names/object-name.js';

/**
 * | Type | In JavaScript | In Java |
 * | --- | --- | --- |
 * | `long` | a number, or a bigint past 2^53 | `long` |
 * | `bigint`, `decimal` | a bigint, a string | `BigInteger`, `BigDecimal` |
 * | `object` | a plain object, its items typed by their values | `CompositeData` |
 * | `any` | anything, typed by its value each time | `Object` |
 */
export type ElementType = keyof typeof JAVA_NAMES;

/** A plain object whose items are fixed. */
export interface CompositeType {
  readonly kind: 'composite';
  readonly name: string;
  readonly items: Readonly<Record<string, MBeanType>>;
}

/** An array of plain objects that the items in `index` tell apart: Java's `TabularData`. */
export interface TableType {
  readonly kind: 'table';
  readonly name: string;
  readonly row: CompositeType;
  readonly index: readonly string[];
}

/** The long form of `'string[]'` and `'Set<string>'`, for elements of any type. */
export interface CollectionType {
  readonly kind: 'array' | 'set';
  readonly of: MBeanType;
}

/** The type of an attribute, a parameter or a result. */
export type MBeanType =
  ElementType | `${ElementType}[]` | `Set<${ElementType}>` | CollectionType | CompositeType | TableType;

/** What the server hands to a client: a copy that holds data alone, and `null` for a missing value. */
export type MBeanValue =
  | null
  | boolean
  | number
  | bigint
  | string
  | Date
  | ObjectName
  | readonly MBeanValue[]
  | ReadonlySet<MBeanValue>
  | { readonly [key: string]: MBeanValue };

export type ExpandedType = ElementType | CollectionType | CompositeType | TableType;

const JAVA_NAMES = {
  boolean: 'java.lang.Boolean',
  int: 'java.lang.Integer',
  long: 'java.lang.Long',
  double: 'java.lang.Double',
  string: 'java.lang.String',
  date: 'java.util.Date',
  bigint: 'java.math.BigInteger',
  decimal: 'java.math.BigDecimal',
  objectName: 'javax.management.ObjectName',
  object: 'javax.management.openmbean.CompositeData',
  any: 'java.lang.Object',
} as const;

const PRIMITIVE_CODES: Partial<Record<ElementType, string>> = { boolean: 'Z', int: 'I', long: 'J', double: 'D' };

const EXPANSIONS = new Map<string, ExpandedType>();
for (const of of Object.keys(JAVA_NAMES) as ElementType[]) {
  EXPANSIONS.set(of, of).set(`${of}[]`, { kind: 'array', of }).set(`Set<${of}>`, { kind: 'set', of });
}

/** Spells out the short forms of arrays and sets. Throws for what is no type. */
export function expand(type: MBeanType): ExpandedType {
  const expanded = typeof type === 'object' ? type : EXPANSIONS.get(type);
  if (expanded) return expanded;
  const known = Object.keys(JAVA_NAMES).join(', ');
  throw new JmxError(
    'INVALID_ARGUMENT',
    `${inspect(type)} is not a type. Use one of ${known}, or a form like string[] or Set<string>.`,
  );
}

/** The letter of a type that Java has as a primitive. */
export function primitiveCode(type: MBeanType): string | undefined {
  return typeof type === 'string' ? PRIMITIVE_CODES[type as ElementType] : undefined;
}

/** A type as Java clients know it: `long`, `java.lang.String`, `[J`. With `boxed`, `java.lang.Long`. */
export function javaTypeName(type: MBeanType | 'void', boxed = false): string {
  if (type === 'void') return type;
  const expanded = expand(type);
  if (typeof expanded === 'string') return !boxed && primitiveCode(expanded) ? expanded : JAVA_NAMES[expanded];
  switch (expanded.kind) {
    case 'composite':
      return JAVA_NAMES.object;
    case 'table':
      return 'javax.management.openmbean.TabularData';
    case 'set':
      return 'java.util.Set';
    case 'array': {
      const element = javaTypeName(expanded.of);
      return `[${primitiveCode(expanded.of) ?? (element.startsWith('[') ? element : `L${element};`)}`;
    }
  }
}

/** The type that a value has when none is declared. A number is always a `double`. */
export function typeOf(value: unknown): MBeanType {
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value === 'number') return 'double';
  if (typeof value === 'bigint') return 'bigint';
  if (typeof value === 'string') return 'string';
  if (typeof value !== 'object' || value === null) return 'any';
  if (isDate(value)) return 'date';
  if (value instanceof ObjectName) return 'objectName';
  if (isSet(value)) return `Set<${commonType(value)}>`;
  return isList(value) ? `${commonType(value)}[]` : 'object';
}

/** An array, or a typed one. */
export function isList(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && Symbol.iterator in value);
}

function commonType(elements: Iterable<unknown>): ElementType {
  let common: ElementType | undefined;
  for (const element of elements) {
    if (isList(element) || isSet(element)) return 'any';
    const type = typeOf(element) as ElementType;
    if (type !== (common ??= type)) return 'any';
  }
  return common ?? 'any';
}
