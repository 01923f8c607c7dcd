import { inspect } from 'node:util';
import { isDate, isError, isMap, isSet } from '../kinds.js';
import { ObjectName } from '../names/object-name.js';
import { expand, isList, primitiveCode, type CompositeType, type MBeanType, type MBeanValue } from './types.js';

const MAX_DEPTH = 16;
const MAX_PARTS = 100_000;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,9})?$/;

/** Copies a value as the data of a type. Throws a `TypeError` that names the mismatch. */
export function conform(type: MBeanType, value: unknown, maxParts = MAX_PARTS): MBeanValue {
  if (type === 'double' && typeof value === 'number') return value;
  return new Copier(maxParts).copy(type, value);
}

/** As `conform`, for what a client sends: a bean that expects a number or a boolean never gets `null`. */
export function conformInput(type: MBeanType, value: unknown): MBeanValue {
  if (value == null && primitiveCode(type)) throw mismatch(type, value);
  return conform(type, value);
}

function mismatch(type: MBeanType, value: unknown): TypeError {
  const shown = inspect(value, { depth: 0, maxStringLength: 100, maxArrayLength: 5, breakLength: Infinity });
  return new TypeError(`${shown} is not of type ${typeof type === 'string' ? type : type.kind}`);
}

function wholeNumber(value: unknown): bigint | undefined {
  if (typeof value === 'bigint') return value;
  return Number.isInteger(value) ? BigInt(value as number) : undefined;
}

/** The value as a scalar type, or undefined if it is not one. */
function scalar(type: string, value: unknown): MBeanValue | undefined {
  switch (type) {
    case 'boolean':
    case 'string':
      return typeof value === type ? (value as boolean | string) : undefined;
    case 'double':
      return typeof value === 'number' || typeof value === 'bigint' ? Number(value) : undefined;
    case 'bigint':
      return wholeNumber(value);
    case 'int':
    case 'long': {
      const whole = wholeNumber(value);
      if (whole === undefined || BigInt.asIntN(type === 'int' ? 32 : 64, whole) !== whole) return undefined;
      return Number.isSafeInteger(Number(whole)) ? Number(whole) : whole;
    }
    case 'decimal': {
      const text = typeof value === 'number' || typeof value === 'bigint' ? String(value) : value;
      return typeof text === 'string' && DECIMAL.test(text) ? text : undefined;
    }
    case 'date':
      if (!isDate(value)) return undefined;
      return Number.isNaN(value.getTime()) ? null : new Date(value);
    default:
      return typeof value === 'string' || value instanceof ObjectName ? ObjectName.parse(value) : undefined;
  }
}

class Copier {
  readonly #ancestors: object[] = [];
  #parts = 0;

  constructor(private readonly maxParts: number) {}

  copy(declared: MBeanType, value: unknown): MBeanValue {
    if (++this.#parts > this.maxParts) throw new TypeError(`The value has more than ${this.maxParts} parts`);
    if (value == null) return null;
    const type = expand(declared);
    let copy: MBeanValue | undefined;
    if (type === 'any') {
      copy = this.#untyped(value);
    } else if (type === 'object') {
      if (isRecord(value)) copy = this.#untyped(value);
    } else if (typeof type === 'string') {
      copy = scalar(type, value);
    } else if (type.kind === 'composite') {
      if (isRecord(value)) copy = this.#composite(type, value);
    } else if (isList(value) || isSet(value)) {
      const of = type.kind === 'table' ? type.row : type.of;
      const elements = Array.from(value, (element) => {
        if (element == null && (primitiveCode(of) || type.kind === 'table')) throw mismatch(of, element);
        return this.copy(of, element);
      });
      copy = type.kind === 'set' ? new Set(elements) : elements;
    }
    if (copy === undefined) throw mismatch(declared, value);
    return copy;
  }

  #composite({ items }: CompositeType, value: Record<string, unknown>): MBeanValue {
    return Object.fromEntries(Object.entries(items).map(([key, type]) => [key, this.copy(type, value[key])]));
  }

  #untyped(value: NonNullable<unknown>): MBeanValue {
    if (typeof value === 'function' || typeof value === 'symbol') return null;
    if (typeof value !== 'object' || value instanceof ObjectName) return value;
    if (isDate(value)) return scalar('date', value) ?? null;
    if (this.#ancestors.includes(value)) return '[Circular]';
    if (this.#ancestors.length >= MAX_DEPTH) return '[Too deep]';
    this.#ancestors.push(value);
    const copyOne = (element: unknown): MBeanValue => this.copy('any', element);
    let copy: MBeanValue;
    if (isList(value)) copy = Array.from(value, copyOne);
    else if (isSet(value)) copy = new Set(Array.from(value, copyOne));
    else copy = Object.fromEntries(dataEntries(value).map(([key, item]) => [key, copyOne(item)]));
    this.#ancestors.pop();
    return copy;
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || isList(value)) return false;
  return !(isSet(value) || isDate(value) || value instanceof ObjectName);
}

function dataEntries(value: object): [string, unknown][] {
  if (isMap(value)) return Array.from(value, ([key, item]) => [String(key), item]);
  const entries: [string, unknown][] = Object.entries(value).filter(([, item]) => typeof item !== 'function');
  if (!isError(value)) return entries;
  return [['name', value.name], ['message', value.message], ['stack', value.stack], ...entries];
}
