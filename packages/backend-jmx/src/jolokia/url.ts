import { excerpt } from '../errors.js';
import { joinPath, splitPath, untag } from './escaping.js';
import { badRequest } from './failure.js';
import { parseJson, type Json, type JsonObject } from './json.js';

const TYPES = new Set(['read', 'write', 'exec', 'search', 'list', 'version', 'notification']);

/** Split by hand, as `URL` would resolve `..` and turn backslashes round in the values that a path carries. */
export function splitUrl(url = '/'): { path: string; query: URLSearchParams } {
  const mark = url.includes('?') ? url.indexOf('?') : url.length;
  return { path: url.slice(0, mark), query: new URLSearchParams(url.slice(mark)) };
}

/** What a GET asks for, in the form that a POST has. */
export function requestOfUrl(url: string | undefined): JsonObject {
  const { path, query } = splitUrl(url);
  const inQuery = query.get('p');
  return requestOfSegments(inQuery === null ? withoutPrefix(splitPath(decode(path))) : splitPath(inQuery), query);
}

function decode(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    throw badRequest(`The path ${excerpt(path)} has a broken percent escape. Write a % as %25.`);
  }
}

/** The prefix ends after `jolokia` or before a request type, whichever comes first. */
function withoutPrefix(segments: string[]): string[] {
  for (const [at, segment] of segments.entries()) {
    if (segment === 'jolokia') return segments.slice(at + 1);
    if (TYPES.has(segment.toLowerCase())) return segments.slice(at);
    // An object name is never part of a prefix, so what stands before it is a mistyped request type.
    if (/^[^:]*:.*[=*]/.test(segment)) return segments.slice(Math.max(at - 1, 0));
  }
  return [];
}

function requestOfSegments([type = 'version', ...parts]: string[], query: URLSearchParams): JsonObject {
  const [mbean, member, value] = parts;
  const pathFrom = (start: number): string | undefined => joinPath(parts.slice(start)) || undefined;
  switch (type.toLowerCase()) {
    case 'read': {
      const attribute = member && /^\["|,/.test(member) ? listOf(member) : member;
      return { type, mbean, attribute: attribute === '*' ? undefined : attribute || undefined, path: pathFrom(2) };
    }
    case 'write':
      return { type, mbean, attribute: member, value: value === undefined ? value : untag(value), path: pathFrom(3) };
    case 'exec': {
      const args = parts.length > 2 ? parts.slice(2).map(untag) : undefined;
      // Every segment is an argument, so the path into the result goes in the query.
      return { type, mbean, operation: member, arguments: args, path: query.get('path') ?? undefined };
    }
    case 'search':
      return { type, mbean };
    case 'list':
      return { type, path: pathFrom(0) };
    case 'notification':
      return { type, ...notificationOf(parts) };
    default:
      return { type };
  }
}

function listOf(text: string): Json {
  return /^\[\s*["\]]/.test(text) ? parseJson(text) : text.split(',');
}

function notificationOf([command, client, ...parts]: string[]): JsonObject {
  if (command?.toLowerCase() === 'remove') return { command, client, handle: parts[0] };
  const [mode, mbean, filter, config, handback] = parts.map((part) => untag(part) ?? undefined);
  return {
    command,
    client,
    mode,
    mbean,
    filter: filter?.trim() ? listOf(filter) : undefined,
    config: config?.trim() ? parseJson(config) : undefined,
    handback,
  };
}
