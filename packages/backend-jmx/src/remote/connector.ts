import { hostname } from 'node:os';
import { performance } from 'node:perf_hooks';
import type { TlsOptions } from 'node:tls';
import { openPort, type Port } from '@vibe/api/backend';
import { JmxError } from '../errors.js';
import { ACCESS_EXCEPTION, NO_SUCH_OBJECT, Thrown } from '../jrmp/calls.js';
import type { Argument, CallHeader, Method, Peer, Result } from '../jrmp/calls.js';
import { TRANSPORT_LIMITS } from '../jrmp/limits.js';
import { defineStub, javaStub, newObjectId, type Endpoint } from '../jrmp/stubs.js';
import { Transport } from '../jrmp/transport.js';
import { COLLECTOR_ID, collectorMethod, REGISTRY_ID, registryMethod, unknownMethod } from '../jrmp/well-known.js';
import { JavaArray } from '../serialization/model.js';
import { Budget } from '../serialization/reader.js';
import { isLoopback, type AccessControl, type Credentials } from '../server/access.js';
import type { MBeanConnection } from '../server/connection.js';
import { CONNECTION_METHODS } from './connection-methods.js';
import { rethrowForJava } from './exceptions.js';
import { LOGIN_LIMITS, Logins } from './logins.js';
import { signature, Type } from './signatures.js';

const BINDING = 'jmxrmi';
const SERVER_STUB = defineStub('javax.management.remote.rmi.RMIServerImpl_Stub');
const CONNECTION_STUB = defineStub('javax.management.remote.rmi.RMIConnectionImpl_Stub');
const GET_VERSION = signature('getVersion', [], Type.string);
const NEW_CLIENT = signature('newClient', [Type.object], Type.connection);

export interface RmiOptions {
  readonly port: number;
  readonly host: string;
  readonly advertised?: { readonly host: string; readonly port?: number };
  readonly tls?: TlsOptions;
  readonly retryPort?: boolean;
}

const isWildcard = (host: string): boolean => /^[0.:]+$/.test(host);

/** Serves an MBean server to Java clients: the RMI registry, logins and their calls, all on one port. */
export class RmiConnector {
  readonly #access: AccessControl;
  readonly #options: RmiOptions;
  readonly #limits: typeof TRANSPORT_LIMITS;
  readonly #logins: Logins;
  readonly #serverId = newObjectId();
  #port: Port | undefined;

  constructor(
    server: MBeanConnection,
    access: AccessControl,
    { port, host, advertised, tls, retryPort }: RmiOptions,
    { transport = TRANSPORT_LIMITS, logins = LOGIN_LIMITS } = {},
  ) {
    this.#access = access;
    this.#options = { port, host, advertised, tls, retryPort };
    this.#limits = transport;
    this.#logins = new Logins(server, logins);
  }

  get port(): number | undefined {
    return this.#port?.port;
  }

  get url(): string | undefined {
    if (this.port === undefined) return undefined;
    const { host, port } = this.#endpoint(hostname());
    return `service:jmx:rmi:///jndi/rmi://${host.includes(':') ? `[${host}]` : host}:${port}/${BINDING}`;
  }

  start(): Promise<void> {
    return (this.#port ??= this.#open()).opened;
  }

  #open(): Port {
    const { port, host, tls, retryPort: retry } = this.#options;
    const transport = new Transport((header, peer) => this.#dispatch(header, peer), this.#limits, tls);
    return openPort(transport.server, { port, host, retry, name: 'The JMX backend' });
  }

  async close(): Promise<void> {
    const closed = this.#port?.close();
    this.#port = undefined;
    this.#logins.close();
    await closed;
  }

  /** No client can dial a wildcard, so a server on one gives `fallback`. */
  #endpoint(fallback: string): Endpoint {
    const { advertised, host, tls } = this.#options;
    return {
      host: advertised?.host ?? (isWildcard(host) ? fallback : host),
      port: advertised?.port ?? this.port ?? 0,
      tls: tls !== undefined,
    };
  }

  #dispatch(header: CallHeader, peer: Peer): Method {
    const { objectId, hash } = header;
    // A client looks up the registry in plain even where all else is TLS.
    if (objectId === REGISTRY_ID) {
      return registryMethod(header, BINDING, () =>
        javaStub(SERVER_STUB, this.#serverId, this.#endpoint(peer.localAddress)),
      );
    }
    if (this.#options.tls && !peer.secure) throw new Thrown(ACCESS_EXCEPTION, 'This server needs TLS');
    if (objectId === COLLECTOR_ID) return collectorMethod(header);

    const method = CONNECTION_METHODS.get(hash);
    const login = this.#logins.find(objectId);
    if (method && login) {
      const run = async (args: Argument[]): Promise<Result> => {
        login.runningCalls++;
        try {
          const budget = new Budget(this.#limits.afterLogin);
          return await method.handler({ login, connection: login.connection, peer, budget }, ...args);
        } catch (error) {
          return rethrowForJava(error);
        } finally {
          login.runningCalls--;
          login.lastUsed = performance.now();
        }
      };
      // The login may end while a slow call is still arriving.
      return {
        parameters: method.parameters,
        loggedIn: true,
        run: (args) => (this.#logins.find(objectId) ? run(args) : noSuchObject()),
      };
    }
    if (objectId === this.#serverId) {
      if (hash === GET_VERSION.hash) return { ...GET_VERSION, run: () => `1.0 vibe_node_${process.versions.node}` };
      if (hash === NEW_CLIENT.hash) return { ...NEW_CLIENT, run: ([credentials]) => this.#logIn(credentials, peer) };
    }
    // The arguments are read where their number is known, so that the client can log in again on this socket.
    const known = method ?? [GET_VERSION, NEW_CLIENT].find((candidate) => candidate.hash === hash);
    if (!known) throw unknownMethod();
    return { parameters: known.parameters, run: noSuchObject };
  }

  async #logIn(sent: Argument | undefined, peer: Peer): Promise<Result> {
    const deny = (message: string): never => rethrowForJava(new JmxError('ACCESS_DENIED', message));
    const credentials =
      sent === null
        ? undefined
        : (readCredentials(sent) ?? deny('Credentials must be a String[] of user and password'));
    const source = { address: peer.remoteAddress, socket: peer };
    const admission = await this.#access.logIn(credentials, source, { ownLoopbackPort: isLoopback(peer.localAddress) });
    if (admission.refusal) return deny(admission.message);
    if (peer.closed.aborted || !this.#port) return deny('The connection has closed');
    const { objectId } = this.#logins.open(admission.caller, peer);
    return javaStub(CONNECTION_STUB, objectId, this.#endpoint(peer.localAddress));
  }
}

function noSuchObject(): never {
  throw new Thrown(NO_SUCH_OBJECT, 'no such object in table');
}

function readCredentials(sent: Argument | undefined): Credentials | undefined {
  if (!(sent instanceof JavaArray) || sent.type.name !== '[Ljava.lang.String;') return undefined;
  if (sent.items.length !== 2 && sent.items.length !== 0) return undefined;
  const [user, password] = [sent.items[0] ?? '', sent.items[1] ?? ''];
  return typeof user === 'string' && typeof password === 'string' ? { user, password } : undefined;
}
