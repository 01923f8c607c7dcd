import {
  type CheckEvent,
  type Duration,
  type EventKind,
  PushBackend,
  type Sample,
  type Target,
  toMilliseconds,
  type Value,
  type VibeEvent,
  type Writer,
} from '@vibe/api';
import { type Logger, type Output, outputTo } from './loggers.js';
import { eventText, labelOf, valueText } from './text.js';

export interface LoggingBackendBuilder {
  logSamples(): this;
  /** With the changes of every check. The default, where neither this nor `logSamples` is called. */
  logEvents(): this;
  /** For what is not a `TimeSampler` already. Defaults to 10 seconds. */
  withInterval(interval: Duration): this;
  /** `console`, which is the default, or a pino or winston logger. */
  withLogger(logger: Logger): this;
  build(): LoggingBackend;
}

interface Settings {
  samples: boolean;
  events: boolean;
  interval?: number;
  output: Output;
}

/** Writes samples and events as lines for people, or as records for pino and winston. */
export class LoggingBackend extends PushBackend {
  readonly #settings: Settings;

  static builder(): LoggingBackendBuilder {
    const settings: Settings = { samples: false, events: false, output: outputTo(console) };
    const set = (change: Partial<Settings>): LoggingBackendBuilder => {
      Object.assign(settings, change);
      return builder;
    };
    const builder: LoggingBackendBuilder = {
      logSamples: () => set({ samples: true }),
      logEvents: () => set({ events: true }),
      withInterval: (interval) => set({ interval: toMilliseconds(interval, 'The interval') }),
      withLogger: (logger) => set({ output: outputTo(logger) }),
      build: () => new LoggingBackend({ ...settings, events: settings.events || !settings.samples }),
    };
    return builder;
  }

  private constructor(settings: Settings) {
    super({ name: 'LoggingBackend', interval: settings.interval, everyCheckAsEvents: true });
    this.#settings = settings;
  }

  protected override openSamples(target: Target): Writer<Sample<Value>> | undefined {
    const { samples, output } = this.#settings;
    if (!samples) return undefined;
    const { path, tags, unit } = target;
    const label = labelOf(target);
    return {
      write({ time, value }) {
        const text = valueText(value, unit);
        if (text === '') return;
        return output({ time, level: 'INFO', text: `${label}  ${text}`, fields: { path, tags, unit, value } });
      },
    };
  }

  protected override openEvents(target: Target, kind: EventKind): Writer<VibeEvent<unknown>> | undefined {
    const { events, output } = this.#settings;
    if (!events) return undefined;
    const { path, tags } = target;
    const label = labelOf(target);
    return {
      write({ time, severity, data, message }) {
        // Good news should not set off whatever watches the log for errors.
        const isGoodNews = kind === 'check' && !(data as CheckEvent).isConditionsMet();
        const level = isGoodNews && severity !== 'DEBUG' ? 'INFO' : severity;
        const isError = data instanceof Error;
        const fields = { path, tags, severity, data: isError || typeof data === 'string' ? undefined : data };
        return output({
          time,
          level,
          text: `${label}  ${eventText(message)}`,
          fields,
          error: isError ? data : undefined,
        });
      },
    };
  }
}
