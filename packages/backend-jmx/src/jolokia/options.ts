import { excerpt } from '../errors.js';
import { badRequest } from './failure.js';
import { isJsonObject, stringify, type Json } from './json.js';

/** The protocol's processing parameters. A limit that is not set is `Infinity`. */
export interface Options {
  readonly maxDepth: number;
  readonly maxCollectionSize: number;
  readonly maxObjects: number;
  readonly ignoreErrors: boolean;
  readonly canonicalNaming: boolean;
  readonly includeRequest: boolean;
  readonly includeStackTrace: boolean;
  readonly serializeException: boolean;
  readonly longsAsStrings: boolean;
  readonly listKeys: boolean;
  readonly listCache: boolean;
  /** Epoch seconds. */
  readonly ifModifiedSince: number | undefined;
}

/** A request's own `config` wins over the query. Unknown parameters are ignored, as clients send newer ones. */
export function optionsOf(query: URLSearchParams, config?: Json): Options {
  if (config != null && !isJsonObject(config)) throw badRequest('"config" must be a JSON object');
  const text = (name: string): string | undefined => {
    const value = config?.[name] ?? query.get(name);
    if (value === null) return undefined;
    return typeof value === 'string' ? value.toLowerCase() : stringify(value);
  };
  const invalid = (name: string, wanted: string): Error =>
    badRequest(`${name} takes ${wanted}, not ${excerpt(text(name) ?? '')}`);
  const count = (name: string): number | undefined => {
    const value = text(name);
    if (value === undefined) return undefined;
    if (!/^\d{1,15}$/.test(value)) throw invalid(name, 'a whole number');
    return Number(value);
  };
  const flag = (name: string, byDefault = false): boolean => {
    const value = text(name);
    if (value === undefined) return byDefault;
    if (!/^(?:true|yes|on|1|false|no|off|0)$/.test(value)) throw invalid(name, 'true or false');
    return /^(?:true|yes|on|1)$/.test(value);
  };
  return {
    maxDepth: count('maxDepth') || Infinity,
    maxCollectionSize: count('maxCollectionSize') || Infinity,
    maxObjects: count('maxObjects') || Infinity,
    ignoreErrors: flag('ignoreErrors'),
    canonicalNaming: flag('canonicalNaming', true),
    includeRequest: flag('includeRequest', true),
    // `runtime` asks for the stacks of unchecked exceptions, and JavaScript has no others.
    includeStackTrace: text('includeStackTrace') === 'runtime' || flag('includeStackTrace'),
    serializeException: flag('serializeException'),
    longsAsStrings: text('serializeLong') === 'string',
    listKeys: flag('listKeys'),
    listCache: flag('listCache'),
    ifModifiedSince: count('ifModifiedSince'),
  };
}

export const DEFAULT_OPTIONS = optionsOf(new URLSearchParams());
