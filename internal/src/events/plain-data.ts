import { types } from 'node:util';

export type PlainData = null | number | boolean | string | PlainData[] | { [key: string]: PlainData };

const DEEPEST = 20;
const CUT = '…';

/** A copy of anything that `JSON.stringify` can take, cut to about `room` characters. Never throws. */
export function toPlainData(data: unknown, room: number): PlainData {
  const parents: object[] = [];

  function text(value: string): string {
    const kept = value.length > room ? value.slice(0, Math.max(room, 0)) + CUT : value;
    room -= kept.length + 3;
    return kept;
  }

  function read(get: () => unknown): PlainData | undefined {
    const depth = parents.length;
    try {
      return copy(get());
    } catch {
      return text('[Unreadable]');
    } finally {
      parents.length = depth;
    }
  }

  function copy(value: unknown): PlainData | undefined {
    if (value === undefined || typeof value === 'function') return undefined;
    if (typeof value === 'string' || typeof value === 'symbol') return text(value.toString());
    if (typeof value === 'bigint') return copy(Number.isSafeInteger(Number(value)) ? Number(value) : `${value}`);
    if (typeof value !== 'object' || value === null) {
      room -= JSON.stringify(value).length + 1;
      return typeof value === 'number' && !Number.isFinite(value) ? null : (value as PlainData);
    }
    if (parents.includes(value)) return text('[Circular]');
    if (parents.length >= DEEPEST) return text(CUT);
    if (ArrayBuffer.isView(value)) return text(`[${value.byteLength} bytes]`);
    parents.push(value);
    room -= 3;
    const json = (value as { toJSON?: () => unknown }).toJSON;
    const shown = typeof json === 'function' ? json.call(value) : value;
    if (shown !== value) return copy(shown);
    return Array.isArray(value) || types.isSet(value) || types.isMap(value) ? copyItems(value) : copyProperties(value);
  }

  function copyItems(items: Iterable<unknown>): PlainData {
    const copies: PlainData[] = [];
    for (const item of items) {
      if (room <= 0) return [...copies, CUT];
      copies.push(read(() => item ?? null) ?? null);
    }
    return copies;
  }

  function copyProperties(object: object): PlainData {
    const isError = object instanceof Error || types.isNativeError(object);
    const hidden = isError ? ['name', 'message', 'stack', 'cause', 'errors'] : [];
    const entries: [string, PlainData][] = [];
    for (const key of new Set([...hidden, ...Object.keys(object)])) {
      if (room <= 0) return Object.fromEntries([...entries, [CUT, CUT]]);
      const name = text(key);
      const value = read(() => (object as Record<string, unknown>)[key]);
      if (value !== undefined) entries.push([name, value]);
    }
    return Object.fromEntries(entries);
  }

  return read(() => data) ?? null;
}
