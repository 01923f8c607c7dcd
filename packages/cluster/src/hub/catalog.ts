import { reportError, TimeSlice, type Vibe, VibeError } from '@vibe/api';
import { NOTES_PATH } from '#internal/meeting';
import { type Definition, type Ending, expect, keyOf } from '../protocol/messages.js';
import { type CombineRule, RULES } from '../settings.js';
import type { Aggregate, Share } from './aggregates/aggregate.js';
import { CheckAggregate, type Group } from './aggregates/check.js';
import { EventsAggregate } from './aggregates/events.js';
import { GaugeAggregate } from './aggregates/gauge.js';
import { CounterAggregate, HistogramAggregate, TotalAggregate } from './aggregates/sums.js';
import { TICK_MS, type Worker } from './roster.js';

/** How long a series outlives its last member, so that its last counts are scraped and a replacement carries it on. */
export const LINGER_TICKS = (5 * 60_000) / TICK_MS;

/** One form of a series. There are two while a reload changes its kind or its buckets. */
interface Variant {
  readonly key: string;
  readonly path: string;
  readonly shape: string;
  readonly aggregate: Aggregate;
  workers: Worker[];
}

/** A member's hold on a series. */
export interface Holding {
  readonly variant: Variant;
  readonly worker: Worker;
  readonly share: Share;
}

/** The group's series, by path and tags. */
export class Catalog {
  readonly #group: Group;
  readonly #notes: Vibe;
  readonly #rules: ReadonlyMap<string, CombineRule>;
  /** The first variant of each is the one that is exported. */
  readonly #variants = new Map<string, Variant[]>();
  /** The series that have no member, with the tick at which they lost their last, the oldest first. */
  readonly #lingering = new Map<string, number>();
  readonly #reportedPaths = new Set<string>();
  #ticks = 0;

  constructor(group: Group, notes: Vibe, rules: ReadonlyMap<string, CombineRule>) {
    this.#group = group;
    this.#notes = notes;
    this.#rules = rules;
  }

  hold(worker: Worker, given: Definition): Holding {
    const definition = { ...given, rule: this.#rules.get(given.path) ?? given.rule };
    const { kind, path, unit, rule, bounds, percentiles, severity } = definition;
    expect(typeof path === 'string' && (rule === undefined || RULES.includes(rule)), 'the definition of a series');
    const key = keyOf(definition);
    const shape = JSON.stringify([kind, unit, rule, bounds, percentiles, severity]);
    const known = this.#variants.get(key) ?? [];
    let variant = known.find((other) => other.shape === shape);
    if (!variant) {
      variant = { key, path, shape, aggregate: this.#create(definition, key), workers: [] };
      this.#variants.set(key, known.concat(variant));
      if (known.length === 0) variant.aggregate.show();
      else this.#reportChange(path);
    }
    variant.workers = variant.workers.concat(worker);
    this.#lingering.delete(key);
    if (known.length > 0) this.#showNewest(key);
    return { variant, worker, share: variant.aggregate.join(worker) };
  }

  letGo({ variant, worker, share }: Holding, ending: Ending): void {
    share.leave?.();
    variant.workers.splice(variant.workers.indexOf(worker), 1);
    const { key, aggregate } = variant;
    if (this.#variants.get(key)!.some(({ workers }) => workers.length > 0)) this.#showNewest(key);
    else if (ending === 'left' && aggregate.outlivesMembers) this.#lingering.set(key, this.#ticks);
    else this.#drop(key);
  }

  async tick(): Promise<void> {
    const [ticks, slice] = [++this.#ticks, new TimeSlice()];
    for (const [key, since] of this.#lingering) {
      if (ticks - since <= LINGER_TICKS) break;
      this.#drop(key);
      if (slice.isOver()) await slice.next();
    }
  }

  #create(definition: Definition, key: string): Aggregate {
    const { kind, path } = definition;
    const vibe = path.startsWith(NOTES_PATH) ? this.#notes : this.#group.vibe;
    if (kind === 'counter') return new CounterAggregate(vibe, definition);
    if (kind === 'total') return new TotalAggregate(vibe, definition);
    if (kind === 'histogram') return new HistogramAggregate(vibe, definition);
    if (kind === 'gauge') return new GaugeAggregate(vibe, definition);
    if (kind === 'events') return new EventsAggregate(vibe, definition);
    expect(kind === 'check', 'a known kind of series');
    return new CheckAggregate(this.#group, definition, key);
  }

  /** The variant of the youngest member wins, and those with no member go. */
  #showNewest(key: string): void {
    const variants = this.#variants.get(key)!;
    if (variants.length === 1) return;
    const youngestOf = ({ workers }: Variant): number => Math.max(...workers.map(({ seat }) => seat.startedAt));
    const held = variants.filter(({ workers }) => workers.length > 0).sort((a, b) => youngestOf(b) - youngestOf(a));
    this.#variants.set(key, held);
    if (held[0] === variants[0]) return;
    variants[0]!.aggregate.hide();
    held[0]!.aggregate.show();
  }

  #drop(key: string): void {
    const { aggregate } = this.#variants.get(key)![0]!;
    this.#variants.delete(key);
    this.#lingering.delete(key);
    aggregate.hide();
    aggregate.forget?.();
  }

  #reportChange(path: string): void {
    if (this.#reportedPaths.has(path)) return;
    this.#reportedPaths.add(path);
    const message = 'members differ in its kind, buckets or other settings, so only those like the youngest count';
    reportError(new VibeError('VIBE_EXPORT_CHANGED', message), `The hub, adding up ${path}`);
  }
}
