import { type Duration, invalidArgument, type SyncProbe, toMilliseconds, type VibeBackend } from '@vibe/api';
import { parseProxy } from '#internal/posting';
import { Backend } from './backend.js';
import { endpointOf, parseUrl } from './settings/endpoint.js';
import { withVariables } from './settings/environment.js';
import { toHeader } from './settings/headers.js';
import { type Connection, DEFAULTS, mistake, type Settings, SIGNALS } from './settings/settings.js';
import type { OtlpStats, OtlpTlsOptions } from './types.js';

/** Sends metrics, and events as logs, by OTLP over HTTP, and keeps them through an outage. */
export interface OtlpBackend extends VibeBackend {
  /** How delivery is going. Export it like any other probe. */
  readonly stats: SyncProbe<OtlpStats>;
}

export interface OtlpBackendBuilder {
  /** Takes what OpenTelemetry's `OTEL_` variables set, in place of what earlier calls have. */
  withEnvironment(env?: NodeJS.ProcessEnv): this;
  /** The receiver, to whose path `v1/metrics` and `v1/logs` are added. Defaults to `http://localhost:4318`. */
  withUrl(url: string | URL): this;
  /** Adds a header to every request. No report shows its value. */
  withHeader(name: string, value: string): this;
  /** Adds attributes that say who is sending, such as `service.name`. */
  withResource(attributes: Readonly<Record<string, string | number | boolean>>): this;
  /** Whether totals and histograms hold all since their start, which is the default, or only what is new. */
  withTemporality(temporality: 'cumulative' | 'delta'): this;
  /** How often to sample what is not a `TimeSampler` already. Defaults to 60 seconds, as in OpenTelemetry. */
  withInterval(interval: Duration): this;
  /** For an `https` URL: a private CA, or a client certificate. */
  withTls(options: OtlpTlsOptions): this;
  /** Sends through this HTTP proxy, such as `http://user:password@proxy:3128`, whatever the environment says. */
  withProxy(url: string | URL): this;
  /** The most data points, and the most log records, to keep while the receiver is away. Defaults to 500,000. */
  withQueueLimit(limit: number): this;
  /** The deadline of `flush()` and `destroy()`. Defaults to 5 seconds. */
  withFlushTimeout(timeout: Duration): this;
  build(): OtlpBackend;
}

class Builder implements OtlpBackendBuilder {
  #settings = DEFAULTS;
  #needsHttps = false;

  withEnvironment(env = process.env): this {
    return this.#with(withVariables(this.#settings, env));
  }

  withUrl(url: string | URL): this {
    const base = parseUrl(url);
    // It also replaces a signal's own URL.
    return this.#set('url', () => undefined).#with({ both: { ...this.#settings.both, url: base } });
  }

  withHeader(name: string, value: string): this {
    const header = toHeader(name, value);
    return this.#set('headers', (earlier) => ({ ...earlier, ...header }));
  }

  withResource(attributes: Readonly<Record<string, string | number | boolean>>): this {
    if (typeof attributes !== 'object' || attributes === null || Array.isArray(attributes)) {
      throw invalidArgument('The resource', "an object such as { 'service.name': 'shop' }", attributes);
    }
    for (const [name, value] of Object.entries(attributes)) {
      if (['string', 'number', 'boolean'].includes(typeof value)) continue;
      throw invalidArgument(`The attribute ${name}`, 'a string, a number or a boolean', value);
    }
    return this.#with({ resource: { ...this.#settings.resource, ...attributes } });
  }

  withTemporality(temporality: 'cumulative' | 'delta'): this {
    if (temporality === 'cumulative' || temporality === 'delta')
      return this.#with({ isDelta: temporality === 'delta' });
    throw invalidArgument('The temporality', "'cumulative' or 'delta'", temporality);
  }

  withInterval(interval: Duration): this {
    return this.#with({ intervalMs: toMilliseconds(interval, 'The interval') });
  }

  withTls(options: OtlpTlsOptions): this {
    this.#needsHttps = true;
    return this.#set('tls', () => ({ ...options }));
  }

  withProxy(url: string | URL): this {
    return this.#with({ proxy: parseProxy(url) });
  }

  withQueueLimit(limit: number): this {
    if (Number.isSafeInteger(limit) && limit > 0) return this.#with({ queueLimit: limit });
    throw invalidArgument('The queue limit', 'a whole number above zero', limit);
  }

  withFlushTimeout(timeout: Duration): this {
    return this.#with({ flushTimeoutMs: toMilliseconds(timeout, 'The flush timeout') });
  }

  build(): OtlpBackend {
    const urls = SIGNALS.flatMap((signal) => endpointOf(this.#settings, signal)?.url ?? []);
    if (this.#needsHttps && urls[0] && urls.every(({ protocol }) => protocol === 'http:')) {
      throw mistake(`withTls() needs an https URL, but the URL is ${urls[0].origin}`);
    }
    return new Backend(this.#settings);
  }

  #with(change: Partial<Settings>): this {
    this.#settings = { ...this.#settings, ...change };
    return this;
  }

  /** A call is for both signals, so it also changes what the variables have set for one. */
  #set<Key extends keyof Connection>(key: Key, change: (earlier: Connection[Key]) => Connection[Key]): this {
    const { both, metrics, logs } = this.#settings;
    const changeOwn = (own: Connection): Connection => ({ ...own, [key]: own[key] && change(own[key]) });
    return this.#with({
      both: { ...both, [key]: change(both[key]) },
      metrics: changeOwn(metrics),
      logs: changeOwn(logs),
    });
  }
}

export const OtlpBackend = {
  /** @example Vibe.builder().withBackend(OtlpBackend.builder().withUrl('http://localhost:4318').build()).build() */
  builder: (): OtlpBackendBuilder => new Builder(),
};
