import { isDate } from '../../kinds.js';
import type { JmxCaller } from '../../server/access.js';
import { badRequest } from '../failure.js';
import { fromJson } from '../from-json.js';
import { replaceAt, select } from '../inner-path.js';
import { ExactNumber, type Json } from '../json.js';
import { DEFAULT_OPTIONS } from '../options.js';
import type { JolokiaRequest } from '../request.js';
import { toJson } from '../to-json.js';

/** Answers with the value from before. */
export async function write(request: JolokiaRequest, { connection, role }: JmxCaller): Promise<Json> {
  const name = request.singleMBean();
  const attribute = request.text('attribute');
  const path = request.path();
  const { value } = request.fields;
  if (value === undefined) throw badRequest('The request has no "value"');

  const info = role === 'readwrite' ? await connection.getMBeanInfo(name) : undefined;
  const type = info?.attributes.find((known) => known.name === attribute && known.writable)?.type;
  if (!type) {
    // The server says why not, as it does on every connector.
    await connection.setAttribute(name, attribute, value);
    return null;
  }
  if (path.length === 0) {
    const converted = fromJson(type, value);
    // A getter that fails must not stand in the way of the write that would mend it.
    const before = await connection.getAttribute(name, attribute).catch(() => null);
    await connection.setAttribute(name, attribute, converted);
    return toJson(type, before, request.options);
  }

  const before = await connection.getAttribute(name, attribute);
  const after = replaceAt(toJson(type, before, DEFAULT_OPTIONS), path, (old) => like(old, value));
  await connection.setAttribute(name, attribute, fromJson(type, after));
  return select(toJson(type, before, request.options), path);
}

/** The items of a plain object have no declared type, so text takes the type of the value that it replaces. */
function like(old: Json, sent: Json): Json {
  if (typeof sent !== 'string' || old === null || typeof old === 'string') return sent;
  const isNumber = typeof old === 'number' || old instanceof ExactNumber;
  if (isNumber && /^-?\d{16,}$/.test(sent)) return new ExactNumber(sent);
  const type = isNumber ? 'double' : typeof old === 'boolean' ? 'boolean' : isDate(old) ? 'date' : 'object';
  const converted = fromJson(type, sent) as Json;
  if (typeof converted === 'string')
    throw badRequest(`The value at that path is of type ${type}, and the new one is not`);
  return converted;
}
