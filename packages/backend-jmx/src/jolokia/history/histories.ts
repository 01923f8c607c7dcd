import { ObjectName } from '../../names/object-name.js';
import type { JmxCaller } from '../../server/access.js';
import { MBeanServer } from '../../server/mbean-server.js';
import { parseOperation } from '../commands/exec.js';
import { joinPath } from '../escaping.js';
import { isJsonObject, type Json, type JsonObject } from '../json.js';
import type { JolokiaRequest } from '../request.js';
import { createConfigBean } from './config-bean.js';
import { HistoryStore } from './store.js';

/** The second is the name that older releases of jmx4perl use. */
const CONFIG_NAMES = ['jolokia:type=Config', 'jmx4perl:type=Config'].map((name) => ObjectName.parse(name));

/**
 * Each user has a history and a Config bean of its own. That is why a `readonly` user may set one up, as a check of
 * rates must: it changes nothing that another can see, and shows nothing that another was given.
 */
export class Histories {
  readonly #users = new Map<string | undefined, { store: HistoryStore; server: MBeanServer }>();

  /** The caller as which to run a request: for one that names the Config bean, a caller who sees only that. */
  callerFor(request: JolokiaRequest, caller: JmxCaller): JmxCaller {
    if (!namesConfig(request)) return caller;
    let own = this.#users.get(caller.user);
    if (!own) {
      this.#users.set(caller.user, (own = { store: new HistoryStore(), server: new MBeanServer() }));
      for (const name of CONFIG_NAMES) own.server.register(name, createConfigBean(own.store));
    }
    return { user: caller.user, role: 'readwrite', connection: own.server };
  }

  /** Remembers what a request gave or wrote, and returns the `history` of its answer, if it has one. */
  record(request: JolokiaRequest, { user }: JmxCaller, value: Json, timestamp: number): Json | undefined {
    const store = this.#users.get(user)?.store;
    const { type, fields } = request;
    if (!store || !['read', 'write', 'exec'].includes(type)) return undefined;
    const name = request.mbean();
    if (type === 'exec') {
      const member = parseOperation(request.text('operation')).operation;
      return store.record({ kind: 'operation', name, member, path: '' }, value, timestamp);
    }

    const segments = request.path();
    const path = joinPath(segments);
    const record = (name: ObjectName, member: string, item: Json): Json | undefined =>
      store.record({ kind: 'attribute', name, member, path }, item, timestamp);
    if (type === 'write') return record(name, request.text('attribute'), fields.value ?? null);
    if (!name.isPattern && request.loneAttribute) return record(name, request.loneAttribute, value);

    // The history has the shape of the value, which a path that picks a bean or an attribute would take away.
    if (segments.slice(0, name.isPattern ? 2 : 1).some((segment) => segment !== '*')) return undefined;
    const recordAll = (name: ObjectName, values: Json): Json | undefined =>
      mapDefined(values, (member, item) => record(name, member, item));
    if (!name.isPattern) return recordAll(name, value);
    return mapDefined(value, (bean, values) => recordAll(ObjectName.parse(bean), values));
  }

  close(): void {
    this.#users.clear();
  }
}

function namesConfig(request: JolokiaRequest): boolean {
  if (request.type === 'list') return CONFIG_NAMES.some(({ domain }) => domain === request.path()[0]);
  if (!['read', 'write', 'exec', 'search'].includes(request.type)) return false;
  const name = request.mbean();
  return CONFIG_NAMES.some((config) => name.domain === config.domain && name.matches(config));
}

/** Leaves out the entries that map to nothing, and gives nothing if none is left. */
function mapDefined(object: Json, map: (key: string, value: Json) => Json | undefined): JsonObject | undefined {
  if (!isJsonObject(object)) return undefined;
  const entries = Object.entries(object).map(([key, value]) => [key, map(key, value ?? null)] as const);
  return entries.some(([, value]) => value !== undefined) ? Object.fromEntries(entries) : undefined;
}
