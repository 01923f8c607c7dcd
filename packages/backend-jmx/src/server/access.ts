import { BlockList, isIP } from 'node:net';
import { builtin } from '../builtins.js';
import { JmxError } from '../errors.js';
import type { ObjectName } from '../names/object-name.js';
import type { MBeanConnection } from './connection.js';
import { FailedLogins } from './failed-logins.js';
import { LoginThrottle, type LoginSource } from './login-throttle.js';
import type { MBeanServer } from './mbean-server.js';

/** `readonly` may read and listen. `readwrite` may also set attributes and invoke operations. */
export type JmxRole = 'readonly' | 'readwrite';

export interface Credentials {
  readonly user: string;
  readonly password: string;
}

export interface User extends Credentials {
  readonly role: JmxRole;
}

/** A client that was let in. */
export interface JmxCaller {
  /** Absent for a client that did not log in. */
  readonly user?: string;
  readonly role: JmxRole;
  /** The server, as far as this client may use it. */
  readonly connection: MBeanConnection;
}

export type Admission =
  | { readonly caller: JmxCaller; readonly refusal?: undefined }
  /** `login`: right credentials would help. `closed`: only another set-up would. `busy`: a later try might. */
  | { readonly refusal: 'login' | 'closed' | 'busy'; readonly message: string };

interface PortKind {
  /** The client came to a loopback port that Vibe opened, not to a mounted handler. */
  readonly ownLoopbackPort: boolean;
}

export const OPEN_UP = "Add a user with addUser(name, password, role), or opt in with allowAnonymous('readonly').";

export function isLoopback(host: string): boolean {
  const family = isIP(host);
  if (family === 0) return host.toLowerCase() === 'localhost';
  const loopback = new BlockList();
  loopback.addSubnet('127.0.0.0', 8);
  loopback.addAddress('::1', 'ipv6');
  return loopback.check(host, family === 6 ? 'ipv6' : 'ipv4');
}

// UTF-16, as UTF-8 would give every lone surrogate the same bytes.
const digest = (password: string): Buffer =>
  builtin('node:crypto').createHash('sha256').update(password, 'utf16le').digest();

/** Decides who may do what, for every connector. */
export class AccessControl {
  readonly #server: MBeanServer;
  readonly #users: ReadonlyMap<string, { digest: Buffer; caller: JmxCaller }>;
  readonly #anonymous: JmxCaller | undefined;
  readonly #throttle = new LoginThrottle();
  readonly #failures = new FailedLogins();

  constructor(server: MBeanServer, users: readonly User[], anonymous: JmxRole | undefined) {
    this.#server = server;
    const granted = (role: JmxRole): JmxCaller => ({ role, connection: guard(server, role, role === 'readwrite') });
    this.#users = new Map(
      users.map(({ user, password, role }) => [user, { digest: digest(password), caller: { user, ...granted(role) } }]),
    );
    this.#anonymous = anonymous && granted(anonymous);
  }

  /** Whether there is a user or `allowAnonymous`, without which only our own loopback ports are served. */
  get isConfigured(): boolean {
    return this.#users.size > 0 || this.#anonymous !== undefined;
  }

  /** As `admit`, but no faster than passwords may be tried. Every connector comes in by this. */
  async logIn(credentials: Credentials | undefined, source: LoginSource, port: PortKind): Promise<Admission> {
    const admission = this.admit(credentials, port);
    if (!this.#isLogin(credentials)) return admission;
    const verdict = await this.#throttle.judge(credentials.user, !admission.refusal, source);
    if (verdict !== 'right') this.#failures.add(source.address);
    return verdict === 'busy'
      ? { refusal: 'busy', message: 'Too many logins are failing. Try again later.' }
      : admission;
  }

  close(): void {
    this.#failures.close();
  }

  /** Some clients send empty credentials where they were given none. */
  #isLogin(credentials: Credentials | undefined): credentials is Credentials {
    return this.#users.size > 0 && Boolean(credentials?.user || credentials?.password);
  }

  admit(credentials: Credentials | undefined, { ownLoopbackPort }: PortKind): Admission {
    if (this.#isLogin(credentials)) {
      const known = this.#users.get(credentials.user);
      // An unknown user costs the same work, so that timing does not tell which names exist.
      const same = builtin('node:crypto').timingSafeEqual(
        digest(credentials.password),
        known?.digest ?? Buffer.alloc(32),
      );
      if (known && same) return { caller: known.caller };
      return { refusal: 'login', message: 'Authentication failed: invalid user name or password' };
    }
    if (this.#anonymous) return { caller: this.#anonymous };
    if (this.#users.size > 0) return { refusal: 'login', message: 'Authentication failed: credentials required' };
    if (ownLoopbackPort) return { caller: { role: 'readwrite', connection: guard(this.#server, 'readwrite', false) } };
    return {
      refusal: 'closed',
      message: `The JMX backend has no users, so it serves only its own loopback ports. ${OPEN_UP}`,
    };
  }
}

function guard(server: MBeanServer, role: JmxRole, mayUseRestricted: boolean): MBeanConnection {
  const mayUse = (name: string | ObjectName): boolean => mayUseRestricted || !server.isRestricted(name);
  const checkUse = (name: string | ObjectName): void => {
    if (mayUse(name)) return;
    const mend = "needs a readwrite login or allowAnonymous('readwrite')";
    throw new JmxError('ACCESS_DENIED', `Access denied: ${String(name)} ${mend}`);
  };
  const checkChange = (name: string | ObjectName, action: string): void => {
    if (role !== 'readwrite') throw new JmxError('ACCESS_DENIED', `Access denied: the readonly role may not ${action}`);
    checkUse(name);
  };
  return {
    defaultDomain: server.defaultDomain,
    getMBeanCount: () => server.getMBeanCount(),
    getDomains: () => server.getDomains(),
    isRegistered: (name) => server.isRegistered(name),
    queryNames: (pattern) => server.queryNames(pattern),
    peekMBeanInfo: (name) => server.peekMBeanInfo(name),
    getMBeanInfo: async (name) => (mayUse(name) ? server.getMBeanInfo(name) : server.peekMBeanInfo(name)),
    async getAttribute(name, attribute) {
      checkUse(name);
      return server.getAttribute(name, attribute);
    },
    async getAttributes(name, attributes) {
      checkUse(name);
      return server.getAttributes(name, attributes);
    },
    async setAttribute(name, attribute, value) {
      checkChange(name, 'set attributes');
      return server.setAttribute(name, attribute, value);
    },
    async invoke(name, operation, args, signature) {
      checkChange(name, 'invoke operations');
      return server.invoke(name, operation, args, signature);
    },
    addListener(name, listener) {
      checkUse(name);
      return server.addListener(name, (notification) =>
        mayUse(notification.source) ? listener(notification) : undefined,
      );
    },
  };
}
