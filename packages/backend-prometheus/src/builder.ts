import { type Duration, invalidArgument, toMilliseconds, type VibeBackend } from '@vibe/api';
import { toBoolean, toHost, toPortOrFalse, Variables } from '#internal/environment';
import { Backend, type Settings } from './backend.js';
import type { MetricsRegistry } from './foreign/registries.js';
import type { Handler } from './http/types.js';

/** Serves what is exported for Prometheus to scrape. */
export interface PrometheusBackend extends VibeBackend {
  /** The port of its own server, once `vibe.ready()` has resolved. */
  readonly port: number | undefined;
  /** Answers a scrape, whatever the path: for a route in `node:http`, `node:http2`, Express and their kin. */
  readonly handler: Handler;
  /** A scrape in the text format. */
  metrics(): Promise<string>;
  /** The `Content-Type` of what `metrics()` gives. */
  readonly contentType: string;
}

export interface PrometheusBackendBuilder {
  /** Takes what the `VIBE_PROMETHEUS_` variables set, in place of what earlier calls have. */
  withEnvironment(env?: NodeJS.ProcessEnv): this;
  /**
   * Serves `/metrics` on this port, or with 0 on a free one. With false, or without a port, there is no server.
   * A port that is taken is tried again, unless `retry` is false.
   */
  withPort(port: number | false, options?: { readonly retry?: boolean }): this;
  /** Defaults to `127.0.0.1`. A scraper on another machine or in another container needs `0.0.0.0` or `::`. */
  withHost(host: string): this;
  /** How often sampled probes are sampled. Defaults to 10 seconds. */
  withInterval(interval: Duration): this;
  /** How long a scrape waits for an async probe. Defaults to 2 seconds. */
  withProbeTimeout(timeout: Duration): this;
  /** Also serves prom-client's default metrics, under its names, for the dashboards that were made for those. */
  withProcessMetrics(): this;
  /** Also serves the series of prom-client's `register`, or of anything with `metrics()`. Call it once for each. */
  withRegistry(registry: MetricsRegistry): this;
  /**
   * Serves the protobuf format, with native histograms, to a scraper that asks for it. Prometheus then stores those in
   * place of the series of buckets, quantiles, sums and counts. Other scrapers get text as before.
   */
  withNativeHistograms(): this;
  build(): PrometheusBackend;
}

class Builder implements PrometheusBackendBuilder {
  #settings: Settings = {
    interval: 10_000,
    probeTimeout: 2000,
    hasProcessMetrics: false,
    hasNativeHistograms: false,
    registries: [],
  };

  withEnvironment(env = process.env): this {
    const variables = new Variables('VIBE_PROMETHEUS_', env);
    variables.read('PORT', (port) => this.withPort(toPortOrFalse(port)));
    variables.read('HOST', (host) => this.withHost(toHost(host)));
    variables.read('PROCESS_METRICS', (text) => this.#with({ hasProcessMetrics: toBoolean(text) }));
    variables.read('NATIVE_HISTOGRAMS', (text) => this.#with({ hasNativeHistograms: toBoolean(text) }));
    return this;
  }

  withPort(port: number | false, options?: { readonly retry?: boolean }): this {
    if (port === false) return this.#with({ port: undefined });
    const isPort = Number.isInteger(port) && port >= 0 && port <= 65_535;
    if (!isPort) throw invalidArgument('The port', 'a whole number from 0 to 65535', port);
    return this.#with({ port, retryPort: options?.retry });
  }

  withHost(host: string): this {
    // Node would take an empty host as every interface.
    if (typeof host !== 'string' || host === '')
      throw invalidArgument('The host', "an address, such as '0.0.0.0'", host);
    return this.#with({ host });
  }

  withInterval(interval: Duration): this {
    const milliseconds = toMilliseconds(interval, 'The interval');
    if (milliseconds < 1) throw invalidArgument('The interval', 'at least 1 ms', interval);
    return this.#with({ interval: milliseconds });
  }

  withProbeTimeout(timeout: Duration): this {
    return this.#with({ probeTimeout: toMilliseconds(timeout, 'The probe timeout') });
  }

  withProcessMetrics(): this {
    return this.#with({ hasProcessMetrics: true });
  }

  withRegistry(registry: MetricsRegistry): this {
    if (typeof registry?.metrics !== 'function') {
      throw invalidArgument('A registry', "an object with metrics(), such as prom-client's register", registry);
    }
    return this.#with({ registries: [...new Set([...this.#settings.registries, registry])] });
  }

  withNativeHistograms(): this {
    return this.#with({ hasNativeHistograms: true });
  }

  build(): PrometheusBackend {
    return new Backend(this.#settings);
  }

  #with(change: Partial<Settings>): this {
    this.#settings = { ...this.#settings, ...change };
    return this;
  }
}

export const PrometheusBackend = {
  /** @example Vibe.builder().withBackend(PrometheusBackend.builder().withPort(9464).build()).build() */
  builder: (): PrometheusBackendBuilder => new Builder(),
};
