import type { Json } from './jolokia.js';

const TYPE_NAMES = new Map([
  ['java.lang.Boolean', 'boolean'],
  ['java.lang.Integer', 'int'],
  ['java.lang.Long', 'long'],
  ['java.lang.Double', 'double'],
  ['java.lang.String', 'string'],
  ['java.lang.Object', 'any'],
  ['java.math.BigInteger', 'bigint'],
  ['java.math.BigDecimal', 'decimal'],
  ['java.util.Date', 'date'],
  ['java.util.Set', 'set'],
  ['javax.management.ObjectName', 'objectName'],
  ['javax.management.openmbean.CompositeData', 'object'],
  ['javax.management.openmbean.TabularData', 'table'],
  ['Z', 'boolean'],
  ['I', 'int'],
  ['J', 'long'],
  ['D', 'double'],
]);

/** A Java type by the name that it was declared with: `[Ljava.lang.String;` is `string[]`. */
export function typeName(javaType: string): string {
  if (javaType.startsWith('[')) return `${typeName(javaType.slice(1).replace(/^L(.*);$/, '$1'))}[]`;
  return TYPE_NAMES.get(javaType) ?? javaType;
}

export function isRecord(value: Json | undefined): value is Readonly<Record<string, Json>> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Longs and decimals come as text. */
export function toNumber(value: Json | undefined, type: string): number | undefined {
  if (typeof value === 'number') return value;
  const isNumeric = type !== 'string' && typeof value === 'string' && /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(value);
  return isNumeric ? Number(value) : undefined;
}

/** What a field holds at first, such that `fromField` gives the value back. */
export function toField(value: Json | undefined, type: string): string {
  if (value == null) return '';
  if (type === 'objectName' && isRecord(value)) return toField(value.objectName, 'string');
  return typeof value === 'object' || type === 'any' ? JSON.stringify(value) : String(value);
}

/** The process reads text by the declared type, and refuses what does not fit. Only `any` has none to go by. */
export function fromField(text: string, type: string): Json {
  if (type === 'string') return text;
  if (type !== 'any') return text.trim();
  try {
    return JSON.parse(text) as Json;
  } catch {
    return text;
  }
}

export function hintFor(type: string): string {
  if (type === 'set' || type.endsWith('[]')) return `${type}: a,b or JSON`;
  if (type === 'object' || type === 'table') return `${type}, as JSON`;
  if (type === 'any') return 'JSON, or text';
  return type === 'date' ? '2030-01-31T12:00:00Z' : type;
}
