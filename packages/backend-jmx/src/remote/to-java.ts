import { inspect } from 'node:util';
import type { ObjectName } from '../names/object-name.js';
import { arrayOf, STRING } from '../serialization/define.js';
import * as jdk from '../serialization/jdk.js';
import { JavaObject, type JavaPrimitive, type JavaValue } from '../serialization/model.js';
import { expand, javaTypeName, primitiveCode, typeOf } from '../server/types.js';
import type { CompositeType, MBeanType, MBeanValue, TableType } from '../server/types.js';
import * as classes from './classes.js';

type Items = Readonly<Record<string, MBeanValue>>;

export function javaName(name: ObjectName): JavaObject {
  return new JavaObject(classes.OBJECT_NAME, {}, [[name.toString()]]);
}

/** `value` has been through `conform` with this type. */
export function toJava(declared: MBeanType, value: MBeanValue): JavaValue {
  if (value === null) return null;
  const type = expand(declared === 'any' ? typeOf(value) : declared);
  if (typeof type === 'string' && type !== 'object') return scalar(type, value);
  if (type === 'object' || type.kind === 'composite' || type.kind === 'table')
    return new OpenData().of(type, value).value;
  const elements = [...(value as Iterable<MBeanValue>)];
  const code = primitiveCode(type.of);
  if (code && type.kind === 'array') return arrayOf(code, elements as JavaPrimitive[]);
  const converted = elements.map((element) => toJava(type.of, element));
  return type.kind === 'set' ? jdk.javaSet(converted) : arrayOf(javaTypeName(type.of), converted);
}

function scalar(type: string, value: MBeanValue): JavaValue {
  switch (value === null ? undefined : type) {
    case 'double':
      return jdk.javaDouble(value as number);
    case 'long':
      return jdk.javaLong(value as number | bigint);
    case 'int':
      return jdk.javaInteger(value as number);
    case 'boolean':
      return jdk.javaBoolean(value as boolean);
    case 'date':
      return jdk.javaDate(value as Date);
    case 'bigint':
      return jdk.javaBigInteger(value as bigint);
    case 'decimal':
      return jdk.javaBigDecimal(value as string);
    case 'objectName':
      return javaName(value as ObjectName);
    default:
      return value as string | null;
  }
}

interface OpenType {
  /** Equal for equal types, within one `OpenData`. */
  readonly id: number;
  readonly className: string;
  readonly java: JavaObject;
}

interface Open {
  readonly type: OpenType;
  readonly value: JavaValue;
}

/**
 * Converts what goes inside `CompositeData`, where each value carries an `OpenType`. Those know no sets, no mixed
 * arrays and no untyped null, so these become arrays, arrays of text and a null string.
 */
class OpenData {
  readonly #types = new Map<string, OpenType>();

  of(declared: MBeanType, value: MBeanValue): Open {
    const type = expand(declared !== 'any' ? declared : value === null ? 'string' : typeOf(value));
    if (type === 'object') {
      const items = Object.fromEntries(Object.keys(value ?? {}).map((key) => [key, 'any'] as const));
      return this.#composite({ kind: 'composite', name: 'Object', items }, value as Items | null);
    }
    if (typeof type === 'string') {
      const className = javaTypeName(type, true);
      return { type: this.#type(className, className, () => [classes.SIMPLE_TYPE, {}]), value: scalar(type, value) };
    }
    if (type.kind === 'composite') return this.#composite(type, value as Items | null);
    if (type.kind === 'table') return this.#table(type, value as Items[] | null);
    const array = this.#array(type.of, [...((value ?? []) as Iterable<MBeanValue>)]);
    return value === null ? { type: array.type, value } : array;
  }

  /** Equal types are built once, and so go on the wire once. */
  #type(key: string, className: string, build: () => [JavaObject['type'], JavaObject['fields']]): OpenType {
    let type = this.#types.get(key);
    if (!type) {
      const [javaClass, fields] = build();
      const java = new JavaObject(javaClass, { className, description: className, typeName: className, ...fields });
      this.#types.set(key, (type = { id: this.#types.size, className, java }));
    }
    return type;
  }

  #composite(declared: CompositeType, value: Items | null): Open {
    const { name } = declared;
    const items = Object.entries(declared.items).map(
      ([key, type]) => [key, this.of(type, value?.[key] ?? null)] as const,
    );
    const typeKey = JSON.stringify([name, items.map(([key, item]) => [key, item.type.id])]);
    const type = this.#type(typeKey, javaTypeName(declared), () => [
      classes.COMPOSITE_TYPE,
      {
        typeName: name,
        description: name,
        nameToDescription: jdk.javaSortedMap(items.map(([key]) => [key, key])),
        nameToType: jdk.javaSortedMap(items.map(([key, item]) => [key, item.type.java])),
      },
    ]);
    if (value === null) return { type, value };
    const contents = jdk.javaSortedMap(items.map(([key, item]) => [key, item.value]));
    return { type, value: new JavaObject(classes.COMPOSITE_DATA, { compositeType: type.java, contents }) };
  }

  #table(declared: TableType, rows: Items[] | null): Open {
    const { name, row, index } = declared;
    const rowType = this.#composite(row, rows?.[0] ?? null).type;
    const type = this.#type(JSON.stringify([name, rowType.id, index]), javaTypeName(declared), () => [
      classes.TABULAR_TYPE,
      { typeName: name, description: name, indexNames: jdk.javaList(index), rowType: rowType.java },
    ]);
    if (rows === null) return { type, value: null };
    const keyOf = (items: Items) =>
      jdk.javaList(index.map((key) => this.of(row.items[key] ?? 'any', items[key] ?? null).value));
    const dataMap = jdk.javaMap(rows.map((items) => [keyOf(items), this.#composite(row, items).value]));
    return { type, value: new JavaObject(classes.TABULAR_DATA, { dataMap, tabularType: type.java }) };
  }

  #array(of: MBeanType, values: MBeanValue[]): Open {
    const code = primitiveCode(of);
    const elements = code ? [] : values.map((value) => this.of(of, value));
    const present = elements.filter(({ value }) => value !== null);
    const element = (present[0] ?? this.of(of, null)).type;
    if (present.some(({ type }) => type.className !== element.className))
      return this.#array('string', values.map(asText));

    const value = code
      ? arrayOf(code, values as JavaPrimitive[])
      : arrayOf(
          element.className,
          elements.map((item) => item.value),
        );
    // An array of arrays names the innermost element, and counts the dimensions.
    const { dimension = 0, elementType = element.java, primitiveArray = code !== undefined } = element.java.fields;
    const type = this.#type(`${value.type.name} ${element.id}`, value.type.name, () => [
      classes.ARRAY_TYPE,
      { dimension: Number(dimension) + 1, elementType, primitiveArray },
    ]);
    return { type, value };
  }
}

function asText(value: MBeanValue): string | null {
  return value === null || typeof value === 'string' ? value : inspect(value, { breakLength: Infinity, depth: null });
}

export function javaStrings(strings: readonly string[]): JavaValue {
  return arrayOf(STRING, [...strings]);
}
