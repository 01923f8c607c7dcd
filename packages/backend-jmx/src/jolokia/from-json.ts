import { isDate } from '../kinds.js';
import { parseDate } from '../server/dates.js';
import { expand, type ElementType, type MBeanType, type TableType } from '../server/types.js';
import { untag } from './escaping.js';
import { ExactNumber, isJsonArray, isJsonObject, parseJson, type Json } from './json.js';

const NUMBER = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|NaN|[+-]?Infinity)$/i;
/** With a bound, as the time to read a `BigInt` grows faster than its length. */
const WHOLE_NUMBER = /^[+-]?\d{1,4096}$/;
const ISO_DATE = /^(?:\d{4}|[+-]\d{6})-\d\d-\d\d(?:T.+)?$/;

/**
 * Turns what a client sent, as JSON or as text, into the type that a bean declares. What does not fit is passed on as
 * it is, for the MBean server to refuse with the same message as on every connector.
 */
export function fromJson(declared: MBeanType, sent: Json | undefined): unknown {
  if (sent == null) return null;
  const type = expand(declared);
  if (type === 'any') return untyped(sent);
  if (typeof type === 'string' && type !== 'object') return scalar(type, sent) ?? untyped(sent);

  const isCollection = type !== 'object' && 'of' in type;
  const value = typeof sent !== 'string' ? sent : isCollection ? parseList(sent) : parseJson(sent);
  if (type === 'object') return untyped(value);
  if (type.kind === 'table') return rowsOf(type, value).map((row) => fromJson(type.row, row));
  if (type.kind !== 'composite')
    return isJsonArray(value) ? value.map((item) => fromJson(type.of, item)) : untyped(value);
  if (!isJsonObject(value)) return untyped(value);
  return Object.fromEntries(Object.entries(type.items).map(([key, item]) => [key, fromJson(item, value[key])]));
}

function scalar(type: ElementType, sent: Json): unknown {
  if (type === 'objectName' && typeof sent === 'string' && /^\{\s*"/.test(sent)) return scalar(type, parseJson(sent));
  if (isJsonObject(sent)) return type === 'objectName' ? sent.objectName : undefined;
  if (isJsonArray(sent) || isDate(sent)) return undefined;
  const text = sent instanceof ExactNumber ? sent.text : String(sent);
  switch (type) {
    case 'boolean':
      return /^(?:true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined;
    case 'double':
      return NUMBER.test(text) && (text === 'NaN' || !Number.isNaN(Number(text))) ? Number(text) : undefined;
    case 'int':
    case 'long':
    case 'bigint':
      // 1.0 is a whole number too, but 1e30 must not pass as the double that is nearest to it.
      if (!WHOLE_NUMBER.test(text))
        return typeof sent === 'string' || Math.abs(Number(text)) >= 2 ** 53 ? text : undefined;
      return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
    case 'date': {
      const date = WHOLE_NUMBER.test(text) ? new Date(Number(text)) : parseDate(ISO_DATE.test(text) ? text : '');
      return Number.isNaN(date.getTime()) ? undefined : date;
    }
    default:
      return text;
  }
}

function untyped(sent: Json | undefined): unknown {
  if (sent instanceof ExactNumber) return scalar('long', sent) ?? Number(sent.text);
  if (isJsonArray(sent)) return sent.map(untyped);
  if (!isJsonObject(sent)) return sent;
  return Object.fromEntries(Object.entries(sent).map(([key, item]) => [key, untyped(item)]));
}

/** A JSON array, or elements between commas. */
function parseList(text: string): Json {
  if (text.startsWith('[') && !text.startsWith('[null]')) return parseJson(text);
  return text === '' ? [] : text.split(',').map(untag);
}

/** Takes an array of rows, or the nested form in which a table is read. */
function rowsOf({ row, index }: TableType, value: Json): readonly Json[] {
  if (isJsonArray(value)) return value;
  if (isJsonObject(value) && index.join() === 'key' && Object.keys(row.items).sort().join() === 'key,value') {
    return Object.entries(value).map(([key, item]) => ({ key, value: item }));
  }
  const descend = (level: Json[]): Json[] =>
    level.flatMap((item) => (isJsonObject(item) ? (Object.values(item) as Json[]) : [item]));
  return index.reduce(descend, [value]);
}
