import { excerpt } from '../errors.js';
import { ObjectName } from '../names/object-name.js';
import { splitPath } from './escaping.js';
import { badRequest } from './failure.js';
import { isJsonArray, isJsonObject, stringify, type Json, type JsonObject } from './json.js';
import type { Options } from './options.js';

const MAX_LIST_ITEMS = 1000;
const MAX_NAME_LENGTH = 4096;

/** One request. Each field is checked as it is taken, so that a fault fails this request and no other. */
export class JolokiaRequest {
  readonly fields: JsonObject;
  readonly options: Options;
  /** In lower case. */
  readonly type: string;

  constructor(fields: Json, options: Options) {
    if (!isJsonObject(fields)) throw badRequest(`A request is a JSON object, not ${excerpt(stringify(fields))}`);
    this.fields = fields;
    this.options = options;
    this.type = this.text('type').toLowerCase();
  }

  /** The attribute of a read whose answer is the bare value, and not an object of values. */
  get loneAttribute(): string | undefined {
    const { attribute } = this.fields;
    return typeof attribute === 'string' && attribute !== '' && attribute !== '*' ? attribute : undefined;
  }

  text(field: string): string {
    const value = this.fields[field];
    if (typeof value === 'string') return value;
    throw badRequest(value == null ? `The request has no "${field}"` : `"${field}" must be a string`);
  }

  list(field: string): readonly Json[] {
    const value = this.fields[field] ?? [];
    if (isJsonArray(value) && value.length <= MAX_LIST_ITEMS) return value;
    throw badRequest(`"${field}" must be an array of at most ${MAX_LIST_ITEMS} items`);
  }

  /** A lone string counts as a list of one. */
  texts(field: string): string[] {
    const items = typeof this.fields[field] === 'string' ? [this.fields[field]] : this.list(field);
    if (items.every((item) => typeof item === 'string')) return [...items];
    throw badRequest(`"${field}" must be a string or an array of strings`);
  }

  /** A name or a pattern. */
  mbean(): ObjectName {
    return parseName(this.text('mbean'));
  }

  singleMBean(): ObjectName {
    const name = this.mbean();
    if (name.isPattern) throw badRequest(`${excerpt(String(name))} is a pattern, and this request takes one MBean`);
    return name;
  }

  path(): string[] {
    const { path } = this.fields;
    const segments = typeof path === 'string' ? splitPath(path) : this.texts('path');
    if (segments.length > MAX_LIST_ITEMS) throw badRequest(`A path has at most ${MAX_LIST_ITEMS} segments`);
    return segments;
  }

  /** A name as this client wants to see it. */
  show(name: ObjectName): string {
    return this.options.canonicalNaming ? name.canonical : String(name);
  }
}

export function parseName(text: string): ObjectName {
  if (text.length > MAX_NAME_LENGTH) throw badRequest(`An object name has at most ${MAX_NAME_LENGTH} characters`);
  return ObjectName.parse(text);
}
