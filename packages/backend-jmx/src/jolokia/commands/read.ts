import { excerpt, JmxError } from '../../errors.js';
import type { ObjectName } from '../../names/object-name.js';
import type { AttributeResult, MBeanConnection } from '../../server/connection.js';
import { badRequest, errorTypeOf } from '../failure.js';
import { select } from '../inner-path.js';
import type { Json, JsonObject } from '../json.js';
import type { Options } from '../options.js';
import { JolokiaRequest } from '../request.js';
import { toJson } from '../to-json.js';
import { mapBeans } from './each-bean.js';

const MAX_PATTERN_READS = 1_000_000;

/** Takes the text `a,b` for a list, as in a GET, unless an attribute has that very name. */
export function splitAttributes(request: JolokiaRequest, connection: MBeanConnection): JolokiaRequest {
  const whole = request.loneAttribute;
  if (request.type !== 'read' || !whole?.includes(',')) return request;
  const name = request.mbean();
  if (!name.isPattern && connection.peekMBeanInfo(name).attributes.some((each) => each.name === whole)) return request;
  const attribute = [...whole.split(','), ...(name.isPattern ? [whole] : [])];
  return new JolokiaRequest({ ...request.fields, attribute }, request.options);
}

export async function read(request: JolokiaRequest, connection: MBeanConnection): Promise<Json> {
  const name = request.mbean();
  const path = request.path();
  const named = [...new Set(request.texts('attribute'))];
  const attributes = named.length === 0 || named.includes('*') || named.includes('') ? undefined : named;
  if (name.isPattern) return select(await readPattern(request, connection, name, attributes), path);

  const results = await connection.getAttributes(name, attributes);
  const [only] = results;
  if (!only || !request.loneAttribute) return select(valuesOf(results, request.options), path);
  if (only.error) throw only.error;
  return select(toJson(only.type, only.value, request.options), path);
}

function valuesOf(results: readonly AttributeResult[], options: Options): JsonObject {
  return Object.fromEntries(
    results.map((result) => {
      if (!result.error) return [result.name, toJson(result.type, result.value, options)];
      if (!options.ignoreErrors) throw result.error;
      return [result.name, `ERROR: ${result.error.message} (class ${errorTypeOf(result.error)})`];
    }),
  );
}

async function readPattern(
  request: JolokiaRequest,
  connection: MBeanConnection,
  pattern: ObjectName,
  attributes: readonly string[] | undefined,
): Promise<JsonObject> {
  const names = await connection.queryNames(pattern);
  const shown = excerpt(String(pattern));
  if (names.length === 0) throw new JmxError('INSTANCE_NOT_FOUND', `No MBean fits the pattern ${shown}`);
  if (names.length * (attributes?.length ?? 1) > MAX_PATTERN_READS) {
    throw badRequest(`The MBeans that fit ${shown}, times the attributes named, are more than ${MAX_PATTERN_READS}`);
  }

  const found = await mapBeans(names, async (name) => {
    const results = await connection.getAttributes(name, attributes).catch((error: JmxError) => {
      // A bean that has gone since the search, or that this caller may not use, does not fit.
      if (error.kind === 'INSTANCE_NOT_FOUND' || error.kind === 'ACCESS_DENIED') return [];
      if (!request.options.ignoreErrors) throw error;
      return (attributes ?? ['*']).map((attribute) => ({ name: attribute, error }));
    });
    const present = results.filter(({ error }) => error?.kind !== 'ATTRIBUTE_NOT_FOUND');
    return present.length > 0 ? valuesOf(present, request.options) : undefined;
  });
  if (attributes && found.length === 0) {
    throw new JmxError('ATTRIBUTE_NOT_FOUND', `No MBean that fits ${shown} has ${excerpt(attributes.join(', '))}`);
  }
  return Object.fromEntries(found.map(([name, values]) => [request.show(name), values]));
}
