import { isDate, isSet } from '../kinds.js';
import { ObjectName } from '../names/object-name.js';
import { expand, type MBeanType, type MBeanValue, type TableType } from '../server/types.js';
import { ExactNumber, isJsonArray, isJsonObject, stringify, type Json, type JsonObject } from './json.js';
import type { Options } from './options.js';

type Row = Readonly<Record<string, MBeanValue>>;
type Style = Pick<Options, 'longsAsStrings' | 'canonicalNaming'>;

/** A value of the MBean server, in the shape that a Jolokia agent gives the matching Java type. */
export function toJson(declared: MBeanType, value: MBeanValue, style: Style): Json {
  if (value === null || typeof value === 'boolean' || isDate(value)) return value;
  const type = expand(declared);
  if (typeof value !== 'object') {
    const isExact = typeof value === 'bigint' || type === 'decimal';
    if (style.longsAsStrings && (isExact || type === 'long')) return String(value);
    return isExact ? new ExactNumber(asJsonNumber(String(value))) : value;
  }
  if (value instanceof ObjectName) return { objectName: style.canonicalNaming ? value.canonical : String(value) };

  const shape = typeof type === 'string' ? undefined : type;
  if (shape?.kind === 'table') return tableToJson(shape, value as readonly Row[], style);
  if (Array.isArray(value) || isSet(value)) {
    const of = shape && 'of' in shape ? shape.of : 'any';
    return Array.from(value as Iterable<MBeanValue>, (element) => toJson(of, element, style));
  }
  const items = shape?.kind === 'composite' ? shape.items : undefined;
  const entries = Object.entries(value as Row);
  return Object.fromEntries(entries.map(([key, item]) => [key, toJson(items?.[key] ?? 'any', item, style)]));
}

/** JSON is stricter than `BigDecimal`: it has no `+1`, `01`, `.5` or `5.`. */
function asJsonNumber(text: string): string {
  const [, sign, whole, fraction, exponent] = /^(?:\+|(-))?0*(\d*)\.?(\d*)(.*)$/.exec(text) ?? [];
  return `${sign ?? ''}${whole || '0'}${fraction ? `.${fraction}` : ''}${exponent ?? ''}`;
}

/** Rows nest under the values of their index. A table of `key` and `value` stands for a map, and is written as one. */
function tableToJson({ row, index }: TableType, rows: readonly Row[], style: Style): Json {
  const isMap = index.join() === 'key' && Object.keys(row.items).sort().join() === 'key,value';
  const emptyLevel = (): Record<string, Json> => Object.create(null) as Record<string, Json>;
  const table = emptyLevel();
  for (const values of rows) {
    const json = toJson(row, values, style) as JsonObject;
    const keys = index.map((item) => (typeof json[item] === 'string' ? json[item] : stringify(json[item] ?? null)));
    const last = keys.pop() ?? '';
    const level = keys.reduce((outer, key) => (outer[key] ??= emptyLevel()) as Record<string, Json>, table);
    level[last] = isMap ? (json.value ?? null) : json;
  }
  return table;
}

/** Cuts a value down to `maxDepth`, `maxCollectionSize` and `maxObjects`. */
export function truncate(value: Json, { maxDepth, maxCollectionSize, maxObjects }: Options): Json {
  if (Math.min(maxDepth, maxCollectionSize, maxObjects) === Infinity) return value;
  let objects = 0;
  const cut = (item: Json, depth: number): Json => {
    if (depth > 0 && ++objects > maxObjects) return '[Object limit exceeded]';
    if (!isJsonArray(item) && !isJsonObject(item)) return item;
    if (depth >= maxDepth) return '[Depth limit exceeded]';
    if (isJsonArray(item)) return item.slice(0, maxCollectionSize).map((element) => cut(element, depth + 1));
    const entries = Object.entries(item).filter(([, inner]) => inner !== undefined);
    return Object.fromEntries(entries.slice(0, maxCollectionSize).map(([key, inner]) => [key, cut(inner!, depth + 1)]));
  };
  return cut(value, 0);
}
