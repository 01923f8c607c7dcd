import {
  type EventKind,
  reportError,
  type Sample,
  type Target,
  type Value,
  VibeError,
  type VibeEvent,
  type Writer,
} from '@vibe/api';
import { eventFields } from './lines/event-fields.js';
import type { LineSink } from './lines/line-packer.js';
import { seriesKey } from './lines/series-key.js';
import { Series } from './lines/series.js';

/** InfluxDB allows 65,535 bytes for a measurement, its tags and a field's name together. */
const LONGEST_KEY_BYTES = 64_000;

interface Output {
  readonly sink: LineSink;
  /** The keys of the series that an export has now. */
  readonly taken: Set<string>;
}

/** Gives each export a writer that turns its samples or events into lines, under a name that no other has. */
export class Writers {
  readonly #tags: Readonly<Record<string, string>>;
  readonly #ownTags: Readonly<Record<string, string>>;
  readonly #samples: Output;
  readonly #events: Output;

  /** An export's tag wins over `tags`, and gives way to `ownTags`. */
  constructor(tags: Readonly<Record<string, string>>, ownTags: Readonly<Record<string, string>>, sink: LineSink) {
    this.#tags = tags;
    this.#ownTags = ownTags;
    this.#samples = { sink, taken: new Set() };
    this.#events = { sink, taken: new Set() };
  }

  forSamples(target: Target): Writer<Sample<Value>> | undefined {
    const key = this.#keyOf(target);
    return claim(key, target, this.#samples) ? new SampleWriter(key, this.#samples) : undefined;
  }

  forEvents(target: Target, kind: EventKind): Writer<VibeEvent<unknown>> | undefined {
    const output = this.#events;
    const key = this.#keyOf(target, { severity: '' });
    if (!claim(key, target, output)) return undefined;
    const bySeverity: Record<string, Series> = {};
    return {
      write: (event) => {
        const series = (bySeverity[event.severity] ??= new Series(this.#keyOf(target, { severity: event.severity })));
        const line = series.line(eventFields(event, kind), event.time, output.sink.avoidsTagNames);
        if (line) output.sink.add(line);
      },
      release: () => void output.taken.delete(key),
    };
  }

  #keyOf({ path, tags }: Target, ownTags?: Record<string, string>): string {
    return seriesKey(path, { ...this.#tags, ...tags }, { ...this.#ownTags, ...ownTags });
  }
}

/** One object and no closures, as there may be hundreds of thousands. */
class SampleWriter extends Series implements Writer<Sample<Value>> {
  readonly #output: Output;

  constructor(key: string, output: Output) {
    super(key);
    this.#output = output;
  }

  write({ value, time }: Sample<Value>): void {
    const { sink } = this.#output;
    const line = this.line(value, time, sink.avoidsTagNames);
    if (line) sink.add(line);
  }

  release(): void {
    this.#output.taken.delete(this.key);
  }
}

function claim(key: string, { path, tags }: Target, { taken }: Output): boolean {
  if (Buffer.byteLength(key) > LONGEST_KEY_BYTES) {
    const message = `${path.slice(0, 100)} is left out, as its path and tags are over ${LONGEST_KEY_BYTES} bytes`;
    reportError(new VibeError('VIBE_INVALID_ARGUMENT', message), 'InfluxDB');
    return false;
  }
  if (taken.has(key)) {
    const message = `${path} ${JSON.stringify(tags)} is left out, as an earlier export is stored as ${key} too`;
    reportError(new VibeError('VIBE_DUPLICATE_EXPORT', message), 'InfluxDB');
    return false;
  }
  taken.add(key);
  return true;
}
