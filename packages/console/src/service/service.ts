import { PushBackend, type Sample, type Target, type Writer } from '@vibe/api';
import type { CountedHistogram, HistogramCounts } from '@vibe/api/backend';
import { shorten } from '../history/text.js';
import type { Timeline } from '../history/timeline.js';
import { Traffic } from './traffic.js';

export const ACTIVE = 'http/server/active_requests';
const SERVED = 'http/server/request/duration';
const MADE = 'http/client/request/duration';
const MOST_ROWS = 500;
const LONGEST_NAME = 300;
/** What OpenTelemetry's conventions call the values past a limit. */
const OTHER = '_OTHER';
/** The part of an interval by which a sample may be late, and still count for the slot that has just ended. */
export const GRACE = 0.25;

/** The series of one route and method, or of one host. */
export interface TrafficRow {
  readonly key: string;
  readonly method: string;
  readonly name: string;
  /** With only the tags that its series have in common, for the filter. */
  readonly target: Target;
  readonly traffic: Traffic;
  seriesCount: number;
}

type Naming = Pick<TrafficRow, 'method' | 'name'> & Pick<Target, 'tags'>;

function routeOf({ tags }: Target): Naming {
  const { 'http.request.method': method = '', 'http.route': name = '' } = tags;
  return { method, name, tags: { 'http.request.method': method, 'http.route': name } };
}

function hostOf({ tags }: Target): Naming {
  const { 'server.address': address = '', 'server.port': port = '' } = tags;
  const isPlain = port === '' || address === OTHER;
  const name = isPlain ? address : `${address.includes(':') ? `[${address}]` : address}:${port}`;
  return { method: '', name, tags: { 'server.address': address, 'server.port': port } };
}

/**
 * Adds up the timers that have OpenTelemetry's names for HTTP: by route, by outgoing host, and for all that is served.
 * It is a backend within the console, since it takes each interval's counts where the console takes snapshots.
 */
export class Service extends PushBackend {
  readonly routes = new Map<string, TrafficRow>();
  readonly hosts = new Map<string, TrafficRow>();
  readonly served: Traffic;
  readonly #timeline: Timeline;
  readonly #firstSlot: number;

  constructor(name: string, timeline: Timeline) {
    super({ name, interval: timeline.interval });
    this.#timeline = timeline;
    this.#firstSlot = this.#slotOf(Date.now());
    this.served = new Traffic(timeline, this.#firstSlot, this.#firstSlot);
  }

  static takes({ path }: Target): boolean {
    return path === SERVED || path === MADE;
  }

  protected override openCounts(
    target: Target,
    { hasCells }: CountedHistogram,
  ): Writer<Sample<HistogramCounts>> | undefined {
    if (!hasCells) return undefined;
    const isServed = target.path === SERVED;
    const rows = isServed ? this.routes : this.hosts;
    const row = this.#rowFor(rows, target, isServed ? routeOf(target) : hostOf(target));
    const areErrors = Boolean(target.tags['error.type']);
    row.seriesCount++;
    return {
      write: ({ time, value }) => {
        const slot = this.#slotOf(time);
        row.traffic.add(slot, value, areErrors);
        if (isServed) this.served.add(slot, value, areErrors);
      },
      release: () => {
        if (--row.seriesCount > 0) return;
        rows.delete(row.key);
        row.traffic.release();
      },
    };
  }

  #rowFor(rows: Map<string, TrafficRow>, target: Target, wanted: Naming): TrafficRow {
    const keyOf = ({ method, name }: Naming): string => shorten(`${method} ${name}`, LONGEST_NAME);
    const naming = rows.has(keyOf(wanted)) || rows.size < MOST_ROWS ? wanted : { method: '', name: OTHER, tags: {} };
    const key = keyOf(naming);
    const row = rows.get(key) ?? {
      key,
      method: naming.method,
      name: shorten(naming.name, LONGEST_NAME),
      target: { ...target, tags: naming.tags },
      traffic: new Traffic(this.#timeline, this.#firstSlot, this.#slotOf(Date.now())),
      seriesCount: 0,
    };
    rows.set(key, row);
    return row;
  }

  /** A slot has the requests of the interval that ends with it, so a sample between two slots belongs to the later. */
  #slotOf(time: number): number {
    return Math.ceil(time / this.#timeline.interval - GRACE);
  }
}
