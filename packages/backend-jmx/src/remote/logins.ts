import { performance } from 'node:perf_hooks';
import { every } from '../every.js';
import { IO_EXCEPTION, Thrown, type Peer } from '../jrmp/calls.js';
import { newObjectId } from '../jrmp/stubs.js';
import type { JmxCaller } from '../server/access.js';
import type { MBeanConnection } from '../server/connection.js';
import { Inbox } from './inbox.js';
import { NotificationHub } from './notification-hub.js';

export interface LoginLimits {
  readonly logins: number;
  /** The JDK's client calls every minute to stay logged in. */
  readonly idleMs: number;
}

export const LOGIN_LIMITS: LoginLimits = { logins: 1000, idleMs: 120_000 };

/** What the JMX specification calls a connection. It outlives the sockets that carry its calls. */
export interface Login {
  /** A credential: never show it. */
  readonly objectId: string;
  readonly connectionId: string;
  readonly connection: MBeanConnection;
  readonly inbox: Inbox;
  lastUsed: number;
  runningCalls: number;
  close(): void;
}

export class Logins {
  readonly #logins = new Map<string, Login>();
  readonly #hub: NotificationHub;
  readonly #limits: LoginLimits;
  #count = 0;
  #sweeper: NodeJS.Timeout | undefined;

  constructor(server: MBeanConnection, limits: LoginLimits) {
    this.#hub = new NotificationHub(server);
    this.#limits = limits;
  }

  find(objectId: string): Login | undefined {
    return this.#logins.get(objectId);
  }

  open({ user, connection }: JmxCaller, { remoteAddress }: Peer): Login {
    const { logins, idleMs } = this.#limits;
    if (this.#logins.size >= logins)
      throw new Thrown(IO_EXCEPTION, `The server has ${logins} clients, which is its limit`);
    const address = remoteAddress.includes(':') ? `[${remoteAddress}]` : remoteAddress;
    const login: Login = {
      objectId: newObjectId(),
      connectionId: `rmi://${address} ${user ?? ''} ${++this.#count}`,
      connection,
      inbox: new Inbox(this.#hub),
      lastUsed: performance.now(),
      runningCalls: 0,
      close: () => this.#end(login, false),
    };
    this.#logins.set(login.objectId, login);
    this.#sweeper ??= every(idleMs / 10, () => this.#sweep());
    return login;
  }

  close(): void {
    for (const login of this.#logins.values()) login.close();
    this.#hub.close();
  }

  #sweep(): void {
    const cutoff = performance.now() - this.#limits.idleMs;
    for (const login of this.#logins.values()) {
      if (login.runningCalls === 0 && login.lastUsed <= cutoff) this.#end(login, true);
    }
  }

  #end(login: Login, expired: boolean): void {
    this.#logins.delete(login.objectId);
    login.inbox.close({ expired });
    if (this.#logins.size > 0) return;
    clearInterval(this.#sweeper);
    this.#sweeper = undefined;
  }
}
