import {
  type Duration,
  PushBackend,
  type Sample,
  type Tags,
  type Target,
  type Value,
  type VibeEvent,
  type Writer,
} from '@vibe/api';

export type RecordedSample = Target & Sample<Value>;
export type RecordedEvent = Target & VibeEvent<unknown>;

/**
 * Keeps all that an application exports, for its tests to assert on.
 * @example
 * await vibe.flush();
 * expect(memory.lastValue('http/responses', { status: 200 })).toBe(1);
 */
export class MemoryBackend extends PushBackend {
  /** The oldest first. A histogram's samples each hold what came since the one before. */
  readonly samples: RecordedSample[] = [];
  /** The oldest first, with the changes of alerts. */
  readonly events: RecordedEvent[] = [];

  /** It samples at each `flush()`, and on the interval, which defaults to 10 seconds. */
  constructor({ interval }: { readonly interval?: Duration } = {}) {
    super({ name: 'MemoryBackend', interval });
  }

  /** The latest value at this path that has at least these tags. */
  lastValue(path: string, tags: Tags = {}): Value | undefined {
    const hasTags = (sample: Target): boolean =>
      Object.keys(tags).every((name) => sample.tags[name] === `${tags[name]}`);
    return this.samples.findLast((sample) => sample.path === path && hasTags(sample))?.value;
  }

  clear(): void {
    this.samples.length = this.events.length = 0;
  }

  protected override openSamples(target: Target): Writer<Sample<Value>> {
    return { write: ({ time, value }) => this.samples.push({ ...target, time, value }) };
  }

  protected override openEvents(target: Target): Writer<VibeEvent<unknown>> {
    return { write: (event) => this.events.push({ ...target, ...event }) };
  }
}
