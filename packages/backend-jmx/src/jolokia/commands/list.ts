import { excerpt, JmxError, messageOf } from '../../errors.js';
import type { ObjectName } from '../../names/object-name.js';
import { ATTRIBUTE_CHANGE, type MBeanInfo, type MBeanOperationInfo } from '../../server/bean.js';
import type { MBeanConnection } from '../../server/connection.js';
import { javaTypeName } from '../../server/types.js';
import { joinPath } from '../escaping.js';
import { select } from '../inner-path.js';
import { stringify, type Json, type JsonObject } from '../json.js';
import { parseName, type JolokiaRequest } from '../request.js';
import { truncate } from '../to-json.js';
import { mapBeans } from './each-bean.js';

/** What stands in for the levels below `maxDepth`. */
const CUT = 1;

export async function list(request: JolokiaRequest, connection: MBeanConnection): Promise<Json> {
  const { options } = request;
  const path = request.path();
  const [domain = '*', keys = '*', ...inner] = path;
  const names = await connection.queryNames(parseName(`${domain}:${keys}`));
  if (names.length === 0) {
    throw new JmxError('INSTANCE_NOT_FOUND', `No MBean is at the path ${excerpt(joinPath(path))}`);
  }

  // A segment that names one domain or one bean takes its level out of the answer.
  const hasDomains = /[*?]/.test(domain);
  const hasBeans = parseName(`any:${keys}`).isPattern;
  const levels = Number(hasDomains) + Number(hasBeans);
  const below = { ...options, maxDepth: options.maxDepth - levels, maxCollectionSize: Infinity, maxObjects: Infinity };
  const cache = options.listCache && path.length === 0 && below.maxDepth > 0 ? new Map<string, Shared>() : undefined;

  const found = await mapBeans(names, async (name) => {
    if (below.maxDepth <= 0) return CUT;
    const whole = await describeBean(name, connection, options.listKeys);
    if (whole === undefined) return undefined;
    const bean = truncate(select(whole, inner), below);
    return cache ? share(cache, bean) : bean;
  });
  const domains = emptyLevel<Record<string, Json>>();
  for (const [name, bean] of found) {
    (domains[name.domain] ??= emptyLevel())[request.show(name).slice(name.domain.length + 1)] = bean;
  }

  const ofDomain = (beans: Record<string, Json>): Json => {
    if (hasDomains && options.maxDepth === 1) return CUT;
    return hasBeans ? beans : (Object.values(beans)[0] ?? null);
  };
  const entries = Object.entries(domains).map(([name, beans]) => [name, ofDomain(beans)] as const);
  const tree = hasDomains ? Object.fromEntries(entries) : (entries[0]?.[1] ?? {});
  const value = cache ? { domains: tree, cache: Object.fromEntries(cache.values()) } : tree;
  // Hawtio always sends a collection size, and cutting the tree by it would hide beans.
  return truncate(value, { ...options, maxDepth: Infinity, maxCollectionSize: Infinity });
}

function emptyLevel<T = Json>(): Record<string, T> {
  return Object.create(null) as Record<string, T>;
}

type Shared = readonly [key: string, description: Json];

/** The key under which the cache holds this description, which the members of a family have in common. */
function share(cache: Map<string, Shared>, description: Json): string {
  const text = stringify(description);
  const shared = cache.get(text) ?? [`info${cache.size + 1}`, description];
  cache.set(text, shared);
  return shared[0];
}

/** A bean that cannot describe itself costs its own entry alone, and one that has gone has none. */
async function describeBean(
  name: ObjectName,
  connection: MBeanConnection,
  withKeys: boolean,
): Promise<Json | undefined> {
  try {
    const keys = withKeys ? Object.fromEntries(name.properties) : undefined;
    return { ...describe(await connection.getMBeanInfo(name)), keys };
  } catch (error) {
    return connection.isRegistered(name) ? { error: messageOf(error) } : undefined;
  }
}

function describe({
  className,
  description = '',
  attributes,
  operations = [],
  notifications = [],
}: MBeanInfo): JsonObject {
  const attr = emptyLevel();
  for (const { name, type, nullable, description = name, writable = false, unit } of attributes) {
    attr[name] = { type: javaTypeName(type, nullable), desc: description, rw: writable, unit };
  }
  const op = emptyLevel();
  for (const { name } of operations) {
    const overloads = operations.filter((operation) => operation.name === name).map(describeOperation);
    op[name] = overloads.length > 1 ? overloads : overloads[0]!;
  }
  const notif = emptyLevel<{ name: string; desc: string; types: string[] }>();
  for (const { types, description = '' } of notifications) {
    const name = `javax.management.${types.includes(ATTRIBUTE_CHANGE) ? 'AttributeChange' : ''}Notification`;
    (notif[name] ??= { name, desc: description, types: [] }).types.push(...types);
  }
  const unlessEmpty = (level: JsonObject): Json | undefined => (Object.keys(level).length > 0 ? level : undefined);
  return {
    class: className,
    desc: description,
    attr: unlessEmpty(attr),
    op: unlessEmpty(op),
    notif: unlessEmpty(notif),
  };
}

function describeOperation({ name, description = name, parameters, returns }: MBeanOperationInfo): JsonObject {
  const args = parameters.map(({ name, type, description = '' }) => ({
    name,
    type: javaTypeName(type),
    desc: description,
  }));
  return { args, ret: javaTypeName(returns), desc: description };
}
