import type { ServerResponse } from 'node:http';
import { builtin } from '../../builtins.js';
import { excerpt } from '../../errors.js';
import { ObjectName } from '../../names/object-name.js';
import type { JmxCaller } from '../../server/access.js';
import { parseOperation } from '../commands/exec.js';
import { badRequest } from '../failure.js';
import { stringify, type Json } from '../json.js';
import type { JolokiaRequest } from '../request.js';
import { NotificationClient } from './client.js';
import { MAX_WAITING, type SubscriptionDetails } from './subscription.js';

const MAX_CLIENTS_PER_USER = 100;
const MAX_DETAILS_LENGTH = 8192;

/** Clients pull by invoking this. It is no bean of the server, as a pull is listening and so open to `readonly`. */
const STORE = ObjectName.parse('jolokia:type=NotificationStore');
const BACKENDS = {
  pull: { store: String(STORE), maxEntries: MAX_WAITING },
  sse: { 'backChannel.contentType': 'text/event-stream', 'backChannel.encoding': 'UTF-8' },
};

/** The `notification` commands. */
export class NotificationHub {
  /** By user, so that one can neither read another's notifications nor use up another's share. */
  readonly #clients = new Map<string | undefined, Map<string, NotificationClient>>();

  run(request: JolokiaRequest, caller: JmxCaller): Json {
    const command = request.text('command').toLowerCase();
    const client = (): NotificationClient => this.#client(caller, request.text('client'));
    switch (command) {
      case 'register':
        return { id: this.#register(caller), backend: BACKENDS };
      case 'unregister':
        client().close();
        this.#clientsOf(caller).delete(request.text('client'));
        return null;
      case 'add':
        return client().add(caller.connection, request.mbean(), detailsOf(request));
      case 'remove':
        client().remove(handleOf(request.fields.handle));
        return null;
      case 'list':
        return client().list();
      case 'ping':
        client();
        return null;
      case 'open':
        throw badRequest('A stream takes a whole HTTP response, so "open" cannot be part of a bulk request');
      default:
        throw badRequest(
          `${excerpt(command)} is no command. Use register, add, remove, list, ping, open or unregister.`,
        );
    }
  }

  open(request: JolokiaRequest, caller: JmxCaller, response: ServerResponse): void {
    if (request.text('mode') !== 'sse') throw badRequest('Only the mode "sse" has a stream to open');
    this.#client(caller, request.text('client')).open(response, request.options);
  }

  isPull(request: JolokiaRequest): boolean {
    return STORE.matches(request.mbean()) && parseOperation(request.text('operation')).operation === 'pull';
  }

  pull(request: JolokiaRequest, caller: JmxCaller): Json {
    const [client, handle] = request.list('arguments');
    if (typeof client !== 'string') throw badRequest('pull takes the id of a client and the handle of a listener');
    return this.#client(caller, client).subscription(handleOf(handle)).take(request.options);
  }

  close(): void {
    for (const clients of this.#clients.values()) for (const client of clients.values()) client.close();
    this.#clients.clear();
  }

  #clientsOf({ user }: JmxCaller): Map<string, NotificationClient> {
    const clients = this.#clients.get(user) ?? new Map<string, NotificationClient>();
    this.#clients.set(user, clients);
    return clients;
  }

  #register(caller: JmxCaller): string {
    const clients = this.#clientsOf(caller);
    if (clients.size >= MAX_CLIENTS_PER_USER) {
      throw badRequest(
        `A user has at most ${MAX_CLIENTS_PER_USER} clients. Unregister one, or wait for one to expire.`,
      );
    }
    const id = builtin('node:crypto').randomUUID();
    const client: NotificationClient = new NotificationClient(() => {
      client.close();
      clients.delete(id);
    });
    clients.set(id, client);
    return id;
  }

  #client(caller: JmxCaller, id: string): NotificationClient {
    const client = this.#clientsOf(caller).get(id);
    if (!client) throw badRequest(`No client ${excerpt(id)} is registered. It may have expired, so register again.`);
    client.touch();
    return client;
  }
}

function handleOf(handle: Json | undefined): string {
  if (typeof handle === 'string' || typeof handle === 'number') return String(handle);
  throw badRequest('The request has no handle of a listener');
}

function detailsOf(request: JolokiaRequest): SubscriptionDetails {
  const mode = request.text('mode');
  if (mode !== 'pull' && mode !== 'sse') throw badRequest(`The mode is "pull" or "sse", not ${excerpt(mode)}`);
  const filter = request
    .texts('filter')
    .flatMap((text) => (text === request.fields.filter ? text.split(',') : text))
    .filter((prefix) => prefix.trim() !== '');
  const { config, handback } = request.fields;
  const mbean = request.show(request.mbean());
  const details = { mbean, mode, filter: filter.length > 0 ? filter : undefined, config, handback } as const;
  if (stringify(details).length <= MAX_DETAILS_LENGTH) return details;
  throw badRequest(`A listener's name, filter, config and handback may take ${MAX_DETAILS_LENGTH} characters in all`);
}
