import { excerpt, invalid, messageOf } from '../../errors.js';
import { isDate, isMap } from '../../kinds.js';
import type { MBean, MBeanInfo } from '../../server/bean.js';
import { parseDate } from '../../server/dates.js';
import type { MBeanValue } from '../../server/types.js';
import { chainOf, entriesOf, isObject, type Named } from '../objects.js';
import { follow, isForbidden, parsePath, type Place } from './property-path.js';

const MAX_LISTED = 1000;

const text = (name: string, description: string) => ({ name, type: 'string', description }) as const;
const PATH = text('path', 'Such as pool.options.max or items[0]');
const METHOD = text('path', 'The path of a method, such as pool.drain');

const INFO: MBeanInfo = {
  className: 'Reflection',
  description: 'Reads, changes and calls what the named objects hold',
  attributes: [{ name: 'objects', type: 'string[]', description: 'The names with which a path starts' }],
  operations: [
    { name: 'list', description: 'The names of the objects', parameters: [], returns: 'string[]', impact: 'read' },
    {
      name: 'list',
      description: 'The members at a path, methods with ()',
      parameters: [PATH],
      returns: 'string[]',
      impact: 'read',
    },
    { name: 'get', description: 'The value at a path', parameters: [PATH], returns: 'any', impact: 'read' },
    {
      name: 'set',
      description: 'Changes the value at a path',
      parameters: [PATH, text('value', 'Plain text in place of a string or a date, and otherwise JSON')],
      returns: 'void',
      impact: 'write',
    },
    { name: 'invoke', description: 'Calls a method', parameters: [METHOD], returns: 'any', impact: 'both' },
    {
      name: 'invoke',
      description: 'Calls a method with arguments',
      parameters: [METHOD, text('arguments', 'A JSON array, such as [3, "now"]')],
      returns: 'any',
      impact: 'both',
    },
  ],
};

/** Refuses the keys that would reach a prototype if the application merged the value into an object. */
function parseData(json: string): unknown {
  try {
    return JSON.parse(json, (key, value: unknown) => {
      if (isForbidden(key)) throw new Error(`it may not have the key ${key}`);
      return value;
    });
  } catch (cause) {
    throw invalid(`${excerpt(json)} is not usable JSON: ${messageOf(cause)}`);
  }
}

function isPlainData(value: object): boolean {
  return Array.isArray(value) || isDate(value) || (typeof value === 'object' && chainOf(value).length === 1);
}

/** The text as a value of the same kind as the one it replaces, so that a slip cannot turn a number into a string. */
function parseLike(old: unknown, sent: string | null): unknown {
  if (isObject(old) && !isPlainData(old))
    throw invalid('That is a method or an instance of a class. Set what it holds.');
  if (sent === null || typeof old === 'string') return sent;
  if (typeof old === 'bigint' && /^-?\d{1,4096}$/.test(sent)) return BigInt(sent);
  if (isDate(old)) {
    const date = parseDate(sent);
    if (Number.isNaN(date.getTime()))
      throw invalid(`${excerpt(sent)} is no date. A right one is 2030-01-31T12:00:00Z.`);
    return date;
  }
  const value = parseData(sent);
  const kindOf = (item: unknown): string => (Array.isArray(item) ? 'array' : typeof item);
  if (old == null || value === null || kindOf(value) === kindOf(old)) return value;
  throw invalid(`${excerpt(sent)} cannot replace a value of type ${kindOf(old)}.`);
}

function listMembers(value: unknown): string[] {
  if (!isObject(value)) return [];
  const members = new Map<string, string>();
  for (const key of isMap(value) ? value.keys() : []) {
    if (members.size >= MAX_LISTED) break;
    if (typeof key === 'string' || typeof key === 'number') members.set(String(key), String(key));
  }
  for (const link of chainOf(value)) {
    for (const key of Object.getOwnPropertyNames(link).slice(0, MAX_LISTED)) {
      const isMethod = typeof Object.getOwnPropertyDescriptor(link, key)?.value === 'function';
      if (!members.has(key) && !isForbidden(key)) members.set(key, isMethod ? `${key}()` : key);
    }
  }
  return [...members.values()].slice(0, MAX_LISTED);
}

/**
 * Reaches into objects that have no description, at `vibe:type=Reflection`. Only a `readwrite` login or
 * `allowAnonymous('readwrite')` may use it.
 *
 * @example
 * exporter.register(new ReflectionBean({ pool, config }));
 */
export class ReflectionBean implements MBean {
  readonly restricted = true;
  readonly #objects: Named<object>;

  /** The record or map is read at each request, so objects may be added to it later. */
  constructor(objects: Named<object>) {
    if (!isObject(objects)) throw invalid('A ReflectionBean takes objects by name, such as { pool }.');
    this.#objects = objects;
  }

  getObjectName(): string {
    return 'vibe:type=Reflection';
  }

  getMBeanInfo(): MBeanInfo {
    return INFO;
  }

  getAttribute(): string[] {
    return entriesOf(this.#objects).map(([name]) => name);
  }

  invoke(operation: string, args: MBeanValue[]): unknown {
    if (args.length === 0) return this.getAttribute();
    const [path, sent] = args as [string, (string | null)?];
    const place = follow(new Map(entriesOf(this.#objects)), parsePath(path));
    const value = place.read();
    switch (operation) {
      case 'list':
        return listMembers(value);
      case 'get':
        if (typeof value === 'function') throw invalid(`${excerpt(path)} is a method. Use invoke.`);
        return value;
      case 'set':
        if (!place.write) throw invalid(`${excerpt(path)} cannot be written.`);
        return place.write(parseLike(value, sent ?? null));
      default:
        return call(path, place, value, sent);
    }
  }
}

function call(path: string, { holder }: Place, method: unknown, json: string | null | undefined): unknown {
  if (typeof method !== 'function') throw invalid(`${excerpt(path)} is no method.`);
  const args = json?.trim() ? parseData(json) : [];
  if (!Array.isArray(args)) throw invalid('The arguments are a JSON array, such as [3, "now"].');
  return Reflect.apply(method, holder, args);
}
