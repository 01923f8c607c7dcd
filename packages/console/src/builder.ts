import { inspect } from 'node:util';
import { type Duration, toMilliseconds, VibeError } from '@vibe/api';
import { toHost, toPortOrFalse, Variables } from '#internal/environment';
import type { JmxBackend } from '@vibe/backend-jmx';

const SHORTEST_INTERVAL_MS = 100;
const DEFAULT_HISTORY_MS = 5 * 60_000;
const FEWEST_DEFAULT_POINTS = 150;
const MOST_POINTS = 1000;

export interface ConsoleSettings {
  readonly jmx: JmxBackend;
  readonly port?: number;
  /** Whether a port that is taken is tried again. Defaults to true. */
  readonly retryPort?: boolean;
  readonly host?: string;
  readonly title: string;
  readonly interval: number;
  /** How many a chart has. */
  readonly points: number;
}

function invalid(message: string): VibeError {
  return new VibeError('VIBE_INVALID_ARGUMENT', message);
}

function checkText(text: string, method: string, example: string): string {
  if (typeof text === 'string' && text.trim() !== '') return text;
  throw invalid(`${method} takes text such as '${example}', not ${inspect(text)}.`);
}

function defaultPoints(interval: number): number {
  return Math.min(Math.max(Math.ceil(DEFAULT_HISTORY_MS / interval), FEWEST_DEFAULT_POINTS), MOST_POINTS);
}

/** Collects and checks the settings of a `Console`, which this file need not know. */
export class WebConsoleBuilder<Console> {
  readonly #create: (settings: ConsoleSettings) => Console;
  #jmx: JmxBackend | undefined;
  #port: number | undefined;
  #retryPort: boolean | undefined;
  #host: string | undefined;
  #title = 'Vibe';
  #interval = 2000;
  #history: number | undefined;

  /** @internal */
  constructor(create: (settings: ConsoleSettings) => Console) {
    this.#create = create;
  }

  /** Required. The console shows this backend's beans, and lets in whom it lets in. */
  withJmx(jmx: JmxBackend): this {
    if (typeof (jmx as Partial<JmxBackend> | undefined)?.guard !== 'function') {
      throw invalid(`withJmx() takes what JmxBackend.builder().build() returns, not ${inspect(jmx, { depth: -1 })}.`);
    }
    this.#jmx = jmx;
    return this;
  }

  /** Takes what `VIBE_CONSOLE_PORT` and `VIBE_CONSOLE_HOST` set, in place of what earlier calls have. */
  withEnvironment(env: NodeJS.ProcessEnv = process.env): this {
    const variables = new Variables('VIBE_CONSOLE_', env);
    variables.read('PORT', (port) => this.withPort(toPortOrFalse(port)));
    variables.read('HOST', (host) => this.withHost(toHost(host)));
    return this;
  }

  /**
   * 0 picks a free port. With false, or without one, there is no server, and `handler` is yours to mount.
   * A port that is taken is tried again, unless `retry` is false.
   */
  withPort(port: number | false, options?: { readonly retry?: boolean }): this {
    if (port !== false && (!Number.isInteger(port) || port < 0 || port > 65_535)) {
      throw invalid(`The console's port must be a whole number from 0 to 65535, not ${inspect(port)}.`);
    }
    this.#port = port === false ? undefined : port;
    this.#retryPort = options?.retry;
    return this;
  }

  /** Defaults to the JMX backend's host, `127.0.0.1` at first. Any beyond loopback needs a user or `allowAnonymous`. */
  withHost(host: string): this {
    this.#host = checkText(host, 'withHost()', '127.0.0.1');
    return this;
  }

  /** Names the process in the page's header and tab. Defaults to "Vibe". */
  withTitle(title: string): this {
    this.#title = checkText(title, 'withTitle()', 'Shop');
    return this;
  }

  /** How often to sample what is not a `TimeSampler` already. Defaults to 2 seconds. */
  withInterval(interval: Duration): this {
    const milliseconds = toMilliseconds(interval, "The console's interval");
    if (milliseconds < SHORTEST_INTERVAL_MS) {
      throw invalid(`The console's interval must be ${SHORTEST_INTERVAL_MS} ms or more, not ${inspect(interval)}.`);
    }
    this.#interval = milliseconds;
    return this;
  }

  /** How far back the charts go: 1,000 intervals at most. Defaults to 5 minutes, or 150 intervals if that is longer. */
  withHistory(history: Duration): this {
    this.#history = toMilliseconds(history, "The console's history");
    return this;
  }

  build(): Console {
    const [jmx, interval, history] = [this.#jmx, this.#interval, this.#history];
    if (!jmx) {
      throw invalid(
        'The console takes its users and beans from a JMX backend. Pass one to withJmx(): ' +
          'JmxBackend.builder().withPort(false).build() opens no port of its own.',
      );
    }
    const points = history === undefined ? defaultPoints(interval) : Math.ceil(history / interval);
    if (points < 2 || points > MOST_POINTS) {
      throw invalid(
        `The console's history must span 2 to ${MOST_POINTS} intervals, but ${history} ms is ${points} of ` +
          `${interval} ms. Change withHistory() or withInterval().`,
      );
    }
    const [port, retryPort, host, title] = [this.#port, this.#retryPort, this.#host, this.#title];
    return this.#create({ jmx, port, retryPort, host, title, interval, points });
  }
}
