import type { Handle } from '../common/handle.js';
import { Listeners } from '../errors/listeners.js';
import { SET_TRIPWIRE, tripAll, type Tripwire, type Tripwires, withWire } from '../common/tripwire.js';
import { reportBadArgument, reportDetached } from '../errors/slips.js';
import { FactoryProbe } from '../probes/adapters.js';
import { Bookmarks } from '../probes/bookmarks.js';
import { Probe, type SyncProbe } from '../probes/probe.js';
import type { SyncSampledProbe } from '../probes/sampled-probe.js';
import { onOneLine, ownMessageOf } from './message.js';
import { EventSeverity, invalidSeverity, isSeverity, SEVERITIES } from './severity.js';

export interface VibeEvent<T> {
  /** Epoch milliseconds. */
  readonly time: number;
  readonly severity: EventSeverity;
  readonly data: T;
  /** The string itself, `toHumanReadable()`, an error's message, a class's `toString()`, or the data on one line. */
  readonly message: string;
  /** True where the message is only the data on one line. A backend that keeps the data apart can leave it out. */
  readonly isMessageDerived?: boolean;
}

/** Things that happen, each worth telling by itself. To only count them, use a `Counter`. */
export interface Events<T> {
  register(data: T, severity?: EventSeverity): void;
  addListener(listener: (event: VibeEvent<T>) => void): Handle;
  /** How many there have been. */
  getTotalEventsProbe(): SyncProbe<number>;
  /** How many there were since a sampler's last sample, or at first since the beginning. */
  getEventsProbe(): SyncSampledProbe<number>;
}

export interface EventsBuilder<T> {
  /** For events that are registered with none. Defaults to `INFO`. */
  withSeverity(severity: EventSeverity): this;
  build(): Events<T>;
  /** Another name for `build`. */
  create(): Events<T>;
}

class EventStream<T> implements Events<T> {
  readonly #severity: EventSeverity;
  readonly #listeners = new Listeners<VibeEvent<T>>('A listener of events');
  #total = 0;
  #wires: Tripwires<Events<T>>;
  #bookmarks: Bookmarks<number> | undefined;

  constructor(severity: EventSeverity) {
    this.#severity = severity;
  }

  register(data: T, severity?: EventSeverity): void {
    if (!(this instanceof EventStream)) return reportDetached(EventStream, 'Events', 'register');
    if (!isSeverity(severity)) {
      if (severity !== undefined) reportBadArgument(this, 'Events', 'A severity', SEVERITIES, severity);
      severity = this.#severity;
    }
    const wires = this.#wires;
    this.#wires = undefined;
    tripAll(wires, (other) => other.register(data, severity));
    this.#total++;
    if (this.#listeners.isEmpty) return;
    const message = ownMessageOf(data);
    const words = message === undefined ? { message: onOneLine(data), isMessageDerived: true } : { message };
    this.#listeners.emit({ time: Date.now(), severity, data, ...words });
  }

  addListener(listener: (event: VibeEvent<T>) => void): Handle {
    return this.#listeners.add(listener);
  }

  getTotalEventsProbe(): SyncProbe<number> {
    return Probe.total(() => this.#total);
  }

  getEventsProbe(): SyncSampledProbe<number> {
    return new FactoryProbe((destination) => {
      let seen = this.#bookmarks?.take(destination) ?? 0;
      return {
        sample: () => {
          const unseen = this.#total - seen;
          seen = this.#total;
          return unseen;
        },
        release: () => destination && (this.#bookmarks ??= new Bookmarks()).keep(destination, seen),
      };
    }) as SyncSampledProbe<number>;
  }

  [SET_TRIPWIRE](wire: Tripwire<Events<T>>): void {
    this.#wires = withWire(this.#wires, wire);
  }
}

class Builder<T> implements EventsBuilder<T> {
  #severity: EventSeverity = EventSeverity.INFO;

  withSeverity(severity: EventSeverity): this {
    if (!isSeverity(severity)) throw invalidSeverity(severity);
    this.#severity = severity;
    return this;
  }

  build(): Events<T> {
    return new EventStream(this.#severity);
  }

  create(): Events<T> {
    return this.build();
  }
}

export const Events = {
  builder: <T = unknown>(): EventsBuilder<T> => new Builder(),
};
