import { excerpt, invalid } from '../errors.js';
import { ObjectName } from '../names/object-name.js';
import { malformed } from '../names/parse.js';
import { resourceOptionsOf } from './metadata.js';
import { classNameOf, entriesOf, type Named } from './objects.js';

/**
 * Names an object, or leaves it to the default by returning undefined. A name with no domain gets the exporter's.
 * `object` is undefined for a lazy bean, and `key` for an object that came in no map.
 */
export type NamingStrategy = (object: object | undefined, key: string | undefined) => string | ObjectName | undefined;

const identities = new WeakMap<object, number>();
let lastIdentity = 0;

function identityOf(object: object): string {
  if (!identities.has(object)) identities.set(object, ++lastIdentity);
  return String(identities.get(object));
}

export const Naming = {
  /** The object's key is its name. */
  fromKey(): NamingStrategy {
    return (_object, key) => key;
  },

  /** The name that this mapping has for the object's key. */
  fromMapping(names: Named<string | ObjectName>): NamingStrategy {
    const mapping = new Map(entriesOf(names));
    return (_object, key) => (key === undefined ? undefined : mapping.get(key));
  },

  /** The name in `@ManagedResource`, even where the key is a name too. */
  fromDecorator(): NamingStrategy {
    return (object) => object && resourceOptionsOf(object).objectName;
  },

  /** The object's class, and a number that no other object in the process has. */
  fromIdentity(): NamingStrategy {
    return (object) => object && ObjectName.of('', { type: classNameOf(object), identity: identityOf(object) });
  },
};

export interface NamingRules {
  readonly naming: NamingStrategy | undefined;
  readonly defaultDomain: string;
  readonly uniqueNames: boolean;
}

export interface Nameable {
  readonly object: object | undefined;
  readonly key: string | undefined;
  /** The name that the caller gave, which nothing overrules. */
  readonly given: string | ObjectName | undefined;
  /** The name from the decorator or the assembler. */
  readonly declared: string | ObjectName | undefined;
  /** What tells this bean from all others. */
  readonly identity: object;
}

export function nameOf(bean: Nameable, { naming, defaultDomain, uniqueNames }: NamingRules): ObjectName {
  const { object, key } = bean;
  const chosen =
    bean.given ??
    (object as { getObjectName?: () => string | ObjectName | undefined } | undefined)?.getObjectName?.() ??
    naming?.(object, key) ??
    (key !== undefined && /[:=]/.test(key) ? key : undefined) ??
    bean.declared ??
    madeUpName(object, key);
  const name = inDomain(chosen, defaultDomain);
  if (name.isPattern) throw malformed(String(chosen), 'it is a pattern, as it has a * or ? outside ObjectName.quote()');
  if (!uniqueNames || name.properties.has('identity')) return name;
  return ObjectName.parse(`${String(name)},identity=${identityOf(bean.identity)}`);
}

/** `name=Pool` and `:name=Pool` both leave the domain open. */
export function inDomain(name: string | ObjectName, domain: string): ObjectName {
  const lacksDomain = typeof name === 'string' && /^[^:]*=[^:]*$/.test(name);
  const parsed = ObjectName.parse(lacksDomain ? `:${name}` : name);
  return parsed.domain === '' ? ObjectName.parse(`${domain}${String(parsed)}`) : parsed;
}

function madeUpName(object: object | undefined, key: string | undefined): ObjectName {
  const className = object ? classNameOf(object) : 'Object';
  const properties = { ...(className !== 'Object' && { type: className }), ...(key !== undefined && { name: key }) };
  if (Object.keys(properties).length > 0) return ObjectName.of('', properties);
  throw invalid(`An object with no class and no key needs an objectName, such as ${excerpt('shop:name=Pool')}.`);
}
