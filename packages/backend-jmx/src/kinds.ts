import { types } from 'node:util';

// Under Jest, Node's own dates, errors and the like are of other classes than the application's, so `instanceof` misses
// them. It is asked too, as only it sees through a proxy.

export const isDate = (value: unknown): value is Date => types.isDate(value) || value instanceof Date;
export const isError = (value: unknown): value is Error => types.isNativeError(value) || value instanceof Error;
export const isMap = (value: unknown): value is Map<unknown, unknown> => types.isMap(value) || value instanceof Map;
export const isSet = (value: unknown): value is Set<unknown> => types.isSet(value) || value instanceof Set;
export const isPromise = (value: unknown): value is Promise<unknown> => types.isPromise(value);
export const isUint8Array = (value: unknown): value is Uint8Array => types.isUint8Array(value);
