import {
  type CheckEvent,
  type Duration,
  type EventKind,
  EventSeverity,
  flatten,
  PushBackend,
  type Sample,
  type Target,
  toMilliseconds,
  type Value,
  type VibeEvent,
  type Writer,
} from '@vibe/api';
import { toChoice, toSeverity, toStandardError, Variables } from '#internal/environment';
import type { Fields } from './entry.js';
import { withFixedTypes } from './fixed-types.js';
import { jsonLines } from './json-lines.js';
import { isError, toLoggable } from './loggable.js';
import { type Logger, type Output, outputTo } from './loggers.js';
import { eventText, labelOf, valueText } from './text.js';

export interface LoggingBackendBuilder {
  /**
   * With `VIBE_LOG` set, logs nothing below that severity, and writes to standard error unless it is given a logger.
   * A sample counts as `INFO`. `VIBE_LOG_FORMAT=json` makes those lines like pino's.
   */
  withEnvironment(env?: NodeJS.ProcessEnv): this;
  logSamples(): this;
  /** With the changes of every check. The default, where neither this nor `logSamples` is called. */
  logEvents(): this;
  /** For what is not a `TimeSampler` already. Defaults to 10 seconds. */
  withInterval(interval: Duration): this;
  /** `console`, which is the default, or a pino or winston logger. */
  withLogger(logger: Logger): this;
  /** Gives pino or winston records whose fields each keep one type, as Elasticsearch needs. */
  withFixedFieldTypes(): this;
  build(): LoggingBackend;
}

interface Settings {
  samples: boolean;
  events: boolean;
  interval?: number;
  leastSeverity?: EventSeverity;
  output: Output;
  layOut: (fields: Fields) => Fields;
}

const SEVERITIES = Object.values(EventSeverity);

/** Writes samples and events as lines for people, or as records for pino and winston. */
export class LoggingBackend extends PushBackend {
  readonly #settings: Settings;

  static builder(): LoggingBackendBuilder {
    const byDefault = outputTo(console);
    const settings: Settings = { samples: false, events: false, output: byDefault, layOut: (fields) => fields };
    const set = (change: Partial<Settings>): LoggingBackendBuilder => {
      Object.assign(settings, change);
      return builder;
    };
    const builder: LoggingBackendBuilder = {
      withEnvironment(env = process.env) {
        const variables = new Variables('VIBE_', env);
        const leastSeverity = variables.read('LOG', toSeverity);
        if (!leastSeverity) return builder;
        const isJson = variables.read('LOG_FORMAT', (text) => toChoice(text, ['text', 'json'])) === 'json';
        const output = isJson ? jsonLines : outputTo({ info: toStandardError });
        return set({ leastSeverity, ...(settings.output === byDefault && { output }) });
      },
      logSamples: () => set({ samples: true }),
      logEvents: () => set({ events: true }),
      withInterval: (interval) => set({ interval: toMilliseconds(interval, 'The interval') }),
      withLogger: (logger) => set({ output: outputTo(logger) }),
      withFixedFieldTypes: () => set({ layOut: withFixedTypes }),
      build: () => new LoggingBackend({ ...settings, events: settings.events || !settings.samples }),
    };
    return builder;
  }

  private constructor(settings: Settings) {
    super({ name: 'LoggingBackend', interval: settings.interval, everyCheckAsEvents: true });
    this.#settings = settings;
  }

  protected override openSamples(target: Target): Writer<Sample<Value>> | undefined {
    const { samples, output, layOut } = this.#settings;
    if (!samples || !this.#logs('INFO')) return undefined;
    const { path, tags, unit } = target;
    const [label, message] = [labelOf(target), labelOf({ path, tags: {} })];
    return {
      write({ time, value }) {
        if (typeof value === 'object' && flatten(value).length === 0) return;
        return output({
          time,
          level: 'INFO',
          line: () => `${label}  ${valueText(value, unit)}`,
          record: () => ({ message, fields: layOut({ path, tags: { ...tags }, unit, value }) }),
        });
      },
    };
  }

  protected override openEvents(target: Target, kind: EventKind): Writer<VibeEvent<unknown>> | undefined {
    const { events, output, layOut } = this.#settings;
    if (!events) return undefined;
    const { path, tags } = target;
    const [label, subject] = [labelOf(target), labelOf({ path, tags: {} })];
    return {
      write: ({ time, severity, data, message, isMessageDerived }) => {
        if (!this.#logs(severity)) return;
        // Good news should not set off whatever watches the log for errors.
        const isGoodNews = kind === 'check' && !(data as CheckEvent).isConditionsMet();
        return output({
          time,
          level: isGoodNews && severity !== 'DEBUG' ? 'INFO' : severity,
          line: () => `${label}  ${eventText(message)}`,
          record() {
            const error = isError(data) ? data : undefined;
            const content = typeof data === 'string' ? {} : { [error ? 'err' : 'data']: toLoggable(data) };
            const fields = layOut({ path, tags: { ...tags }, severity, ...content });
            return { message: isMessageDerived ? subject : `${subject}  ${eventText(message)}`, fields, error };
          },
        });
      },
    };
  }

  #logs(severity: EventSeverity): boolean {
    const { leastSeverity } = this.#settings;
    return !leastSeverity || SEVERITIES.indexOf(severity) >= SEVERITIES.indexOf(leastSeverity);
  }
}
