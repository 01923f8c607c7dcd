import type { TlsOptions } from 'node:tls';
import { inspect } from 'node:util';
import { toMilliseconds, type Duration } from '@vibe/api';
import { builtin } from './builtins.js';
import { applyEnvironment } from './environment.js';
import { invalid, messageOf } from './errors.js';
import { checkOrigin } from './http/same-origin.js';
import { isLoopback, OPEN_UP, type JmxRole } from './server/access.js';
import type { JmxSettings } from './settings.js';

function checkPort(port: number, method: string, lowest = 0): number {
  if (Number.isInteger(port) && port >= lowest && port <= 65_535) return port;
  throw invalid(`${method} takes a whole number from ${lowest} to 65535, not ${inspect(port)}.`);
}

function checkHost(host: string, method: string): string {
  if (typeof host === 'string' && /^[\w.:%-]{1,255}$/.test(host)) return host;
  throw invalid(`${method} takes a host name or an IP address, such as '127.0.0.1', not ${inspect(host)}.`);
}

function checkRole(role: JmxRole, method: string): JmxRole {
  if (role === 'readonly' || role === 'readwrite') return role;
  // The value is not shown: with the arguments in the wrong order it would be the password.
  throw invalid(`The role in ${method} must be 'readonly' or 'readwrite'.`);
}

/** Collects and checks the settings of a `Backend`, which this file need not know. */
export class JmxBackendBuilder<Backend> {
  readonly #settings: JmxSettings = { port: 9010, host: '127.0.0.1', users: [], intervalMs: 10_000 };
  readonly #create: (settings: JmxSettings) => Backend;
  #hostFromEnvironment: string | undefined;

  /** @internal */
  constructor(create: (settings: JmxSettings) => Backend) {
    this.#create = create;
  }

  /** Takes what the `VIBE_JMX_` variables set, in place of what earlier calls have. Their user joins the others. */
  withEnvironment(env: NodeJS.ProcessEnv = process.env): this {
    const { host } = this.#settings;
    applyEnvironment(this, env);
    if (this.#settings.host !== host) this.#hostFromEnvironment = this.#settings.host;
    return this;
  }

  /**
   * The port for JConsole and other Java clients. Defaults to 9010; 0 picks a free one, and false serves none.
   * A port that is taken is tried again, unless `retry` is false.
   */
  withPort(port: number | false, options?: { readonly retry?: boolean }): this {
    this.#settings.port = port === false ? port : checkPort(port, 'withPort()');
    this.#settings.retryPort = options?.retry;
    return this;
  }

  /** Serves Jolokia at `/jolokia` on this port. Off by default; 0 picks a free one. `retry` is as in `withPort`. */
  withHttpPort(port: number | false, options?: { readonly retry?: boolean }): this {
    this.#settings.httpPort = port === false ? undefined : checkPort(port, 'withHttpPort()');
    this.#settings.retryHttpPort = options?.retry;
    return this;
  }

  /** Where browsers reach Jolokia or the console through a proxy, such as `https://admin.example.org`. */
  withPublicOrigin(...origins: string[]): this {
    this.#settings.publicOrigins = [...(this.#settings.publicOrigins ?? []), ...origins.map(checkOrigin)];
    return this;
  }

  /** The address to listen on. Defaults to 127.0.0.1; any beyond loopback needs a user or `allowAnonymous`. */
  withHost(host: string): this {
    this.#settings.host = checkHost(host, 'withHost()');
    return this;
  }

  /** Where Java clients reach this process, if not where it listens: behind NAT, or in a container. */
  withAdvertisedAddress(host: string, port?: number): this {
    const method = 'withAdvertisedAddress()';
    if (/^[0.:]+$/.test(checkHost(host, method))) {
      throw invalid(`Clients cannot dial ${host}. Give ${method} the name or address by which they reach this host.`);
    }
    this.#settings.advertised = { host, port: port === undefined ? port : checkPort(port, method, 1) };
    return this;
  }

  /** Once there is a user, nothing is readable without a login, unless `allowAnonymous` says so. */
  addUser(user: string, password: string, role: JmxRole): this {
    if (typeof user !== 'string' || !/^[^\s:]+$/.test(user)) {
      throw invalid('addUser() takes a name that is not empty and has no space or colon.');
    }
    if (typeof password !== 'string' || password === '') {
      throw invalid(`The password of ${user} is missing. Pass addUser() a string that is not empty.`);
    }
    if (this.#settings.users.some((known) => known.user === user)) {
      throw invalid(`The user ${user} was added twice. Give each user a name of its own.`);
    }
    this.#settings.users.push({ user, password, role: checkRole(role, 'addUser()') });
    return this;
  }

  /** Lets in clients that do not log in, from wherever they can reach the backend. */
  allowAnonymous(role: JmxRole): this {
    this.#settings.anonymous = checkRole(role, 'allowAnonymous()');
    return this;
  }

  /** Takes the options of `tls.createServer`. With `ca` and `requestCert`, clients need a certificate too. */
  withTls(options: TlsOptions): this {
    if (!(options?.key && options.cert) && !options?.pfx) throw invalid('withTls() needs key and cert, or pfx.');
    try {
      builtin('node:tls').createSecureContext(options);
    } catch (error) {
      throw invalid(`withTls() takes the contents of PEM files, and cannot use these: ${messageOf(error)}`);
    }
    this.#settings.tls = { ...options };
    return this;
  }

  /** How often sampled probes are sampled, and how long a histogram's `recent` is. Defaults to 10 seconds. */
  withInterval(interval: Duration): this {
    const intervalMs = toMilliseconds(interval, 'The interval');
    if (intervalMs < 1) throw invalid(`The interval must be at least 1 ms, but is ${inspect(interval)}.`);
    this.#settings.intervalMs = intervalMs;
    return this;
  }

  build(): Backend {
    const { host, users, anonymous } = this.#settings;
    if (!isLoopback(host) && users.length === 0 && !anonymous) {
      if (host === this.#hostFromEnvironment) {
        const login = 'VIBE_JMX_USER and VIBE_JMX_PASSWORD, or VIBE_JMX_ANONYMOUS=readonly';
        throw invalid(`VIBE_JMX_HOST: ${host} needs ${login}.`);
      }
      throw invalid(`On ${host}, anyone who reaches this machine could operate the process. ${OPEN_UP}`);
    }
    return this.#create({ ...this.#settings, users: [...users] });
  }
}
