import { inspect } from 'node:util';
import { type Duration, toMilliseconds, VibeError } from '@vibe/api';
import { Variables } from '#internal/environment';
import { parseProxy, type Proxy } from '#internal/posting';
import type { Credentials, Destination, Settings } from './settings.js';
import type { InfluxDBTlsOptions } from './tls-options.js';
import { parseUrl } from './url.js';

export interface V1Builder<Parent> {
  withDatabase(database: string): this;
  /** Defaults to the database's default policy. */
  withRetentionPolicy(retentionPolicy: string): this;
  done(): Parent;
}

export interface V2Builder<Parent> {
  withBucket(bucket: string): this;
  /** InfluxDB 2.x needs one. The other servers that take this route do not. */
  withOrganization(organization: string): this;
  done(): Parent;
}

export interface V3Builder<Parent> {
  withDatabase(database: string): this;
  done(): Parent;
}

export class SettingsBuilder<Backend> {
  readonly #create: (settings: Settings) => Backend;
  readonly #tags = new Map<string, string>();
  #server: ReturnType<typeof parseUrl> | undefined;
  #credentials: Credentials | undefined;
  #tls: InfluxDBTlsOptions | undefined;
  #proxy: Proxy | undefined;
  #destination: Destination | undefined;
  #interval: number | undefined;
  #flushTimeout: number | undefined;
  #queueLimit = 500_000;
  #readsEnvironment = false;

  /** @internal */
  constructor(create: (settings: Settings) => Backend) {
    this.#create = create;
  }

  /** Takes what the `VIBE_INFLUX_` variables set, in place of what earlier calls have. */
  withEnvironment(env: NodeJS.ProcessEnv = process.env): this {
    const variables = new Variables('VIBE_INFLUX_', env);
    const [database, bucket, org, user] = ['DATABASE', 'BUCKET', 'ORG', 'USER'].map((name) =>
      variables.read(name, String),
    );
    this.#readsEnvironment = true;
    variables.readSecret('URL', (url) => this.withUrl(url));

    if (database && bucket) throw mistake('Set VIBE_INFLUX_DATABASE or VIBE_INFLUX_BUCKET, but not both.');
    if (org && !bucket) throw mistake('VIBE_INFLUX_ORG needs VIBE_INFLUX_BUCKET.');
    if (database) this.v1().withDatabase(database).done();
    if (bucket) this.#destination = { version: 2, bucket, organization: org };

    const hasToken = variables.readSecret('TOKEN', (token) => this.withToken(token));
    const password = variables.secret('PASSWORD');
    if (hasToken && user) throw mistake('Set VIBE_INFLUX_TOKEN or VIBE_INFLUX_USER, but not both.');
    if (password && !user) throw mistake('VIBE_INFLUX_PASSWORD needs VIBE_INFLUX_USER.');
    return user ? this.withAuthentication(user, password ?? variables.missing('PASSWORD')) : this;
  }

  /** The server, such as `http://localhost:8086`. It may have a path prefix, and credentials. */
  withUrl(url: string | URL): this {
    this.#server = parseUrl(url);
    return this;
  }

  /** Replaces a token, or a login in the URL. */
  withAuthentication(user: string, password: string): this {
    if (typeof password !== 'string')
      throw mistake(`The password must be a string, but its type is ${typeof password}`);
    this.#credentials = { user: requireText(user, 'The user'), password };
    return this;
  }

  /** Replaces a user and password. Space around it, as a file's last line break, is ignored. */
  withToken(token: string): this {
    if (typeof token !== 'string' || !/^[ -~]+$/.test(token.trim())) {
      throw mistake('The token must be one line of ASCII text, and not empty');
    }
    this.#credentials = { token: token.trim() };
    return this;
  }

  /** For an `https` URL: a private CA, or a client certificate. */
  withTls(options: InfluxDBTlsOptions): this {
    this.#tls = { ...options };
    return this;
  }

  /** Sends through this HTTP proxy, such as `http://user:password@proxy:3128`, whatever the environment says. */
  withProxy(url: string | URL): this {
    this.#proxy = parseProxy(url);
    return this;
  }

  /** A tag on every point. An export's tag of the same name wins. */
  addTag(name: string, value: string | number | boolean): this {
    if (!['string', 'number', 'boolean'].includes(typeof value)) {
      throw mistake(`The tag ${inspect(name)} must be a string, a number or a boolean, but is ${inspect(value)}`);
    }
    this.#tags.set(requireText(name, "A tag's name"), String(value));
    return this;
  }

  /** How often to sample what is not a `TimeSampler` already. Defaults to 10 seconds. */
  withInterval(interval: Duration): this {
    this.#interval = toMilliseconds(interval, 'The interval');
    return this;
  }

  /** The most lines to keep while the server is away. Past it, the oldest go. Defaults to 500,000. */
  withQueueLimit(lines: number): this {
    if (!Number.isSafeInteger(lines) || lines < 1) {
      throw mistake(`The queue limit must be a whole number of lines above zero, but is ${inspect(lines)}`);
    }
    this.#queueLimit = lines;
    return this;
  }

  /** The deadline of `flush()` and `destroy()`. Defaults to 5 seconds. */
  withFlushTimeout(timeout: Duration): this {
    this.#flushTimeout = toMilliseconds(timeout, 'The flush timeout');
    return this;
  }

  /** Writes by the route of InfluxDB 1.x. */
  v1(): V1Builder<this> {
    let database: string | undefined;
    let retentionPolicy: string | undefined;
    const builder: V1Builder<this> = {
      withDatabase: (name) => ((database = requireText(name, 'The database')), builder),
      withRetentionPolicy: (name) => ((retentionPolicy = requireText(name, 'The retention policy')), builder),
      done: () => {
        if (!database) throw mistake('InfluxDB 1.x needs a database: call withDatabase() before done()');
        this.#destination = { version: 1, database, retentionPolicy };
        return this;
      },
    };
    return builder;
  }

  /** Writes by the route of InfluxDB 2.x. */
  v2(): V2Builder<this> {
    let bucket: string | undefined;
    let organization: string | undefined;
    const builder: V2Builder<this> = {
      withBucket: (name) => ((bucket = requireText(name, 'The bucket')), builder),
      withOrganization: (name) => ((organization = requireText(name, 'The organization')), builder),
      done: () => {
        if (!bucket) throw mistake('InfluxDB 2.x needs a bucket: call withBucket() before done()');
        this.#destination = { version: 2, bucket, organization };
        return this;
      },
    };
    return builder;
  }

  /** Writes by the route of InfluxDB 3 Core and Enterprise. */
  v3(): V3Builder<this> {
    let database: string | undefined;
    const builder: V3Builder<this> = {
      withDatabase: (name) => ((database = requireText(name, 'The database')), builder),
      done: () => {
        if (!database) throw mistake('InfluxDB 3.x needs a database: call withDatabase() before done()');
        this.#destination = { version: 3, database };
        return this;
      },
    };
    return builder;
  }

  build(): Backend {
    if (!this.#server) {
      const mend = this.#readsEnvironment ? 'set VIBE_INFLUX_URL' : "call withUrl('http://localhost:8086')";
      throw mistake(`The InfluxDB backend needs a URL: ${mend}`);
    }
    if (!this.#destination) {
      const mend = this.#readsEnvironment
        ? 'set VIBE_INFLUX_DATABASE or VIBE_INFLUX_BUCKET'
        : 'call v1().withDatabase(…).done(), v2().withBucket(…).done() or v3().withDatabase(…).done()';
      throw mistake(`The InfluxDB backend needs a database or a bucket: ${mend}`);
    }
    if (this.#tls && !this.#server.url.startsWith('https:')) {
      throw mistake(`withTls() needs an https URL, but the URL is ${this.#server.url}`);
    }
    return this.#create({
      url: this.#server.url,
      credentials: this.#credentials ?? this.#server.credentials,
      tls: this.#tls,
      proxy: this.#proxy,
      destination: this.#destination,
      tags: Object.fromEntries(this.#tags),
      interval: this.#interval,
      flushTimeout: this.#flushTimeout,
      queueLimit: this.#queueLimit,
    });
  }
}

function mistake(message: string): VibeError {
  return new VibeError('VIBE_INVALID_ARGUMENT', message);
}

function requireText(value: string, subject: string): string {
  if (typeof value === 'string' && value !== '') return value;
  throw mistake(`${subject} must be a string that is not empty, but is ${inspect(value, { depth: -1 })}`);
}
