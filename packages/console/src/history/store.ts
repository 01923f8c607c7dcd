import type { Check, CheckEvent, EventKind, Sample, Target, TimeSampler, Value, VibeEvent, Writer } from '@vibe/api';
import type { PanelKind, Tag } from '../protocol.js';
import { EventLog } from './event-log.js';
import { Line } from './line.js';
import { HistogramSeries, SamplerSeries, type Series, TotalSeries, ValueSeries } from './series.js';
import type { Timeline } from './timeline.js';

/** What the hub of a group exports of its own. */
export const WORKERS = 'cluster/workers';

const SERIES_OF = { value: ValueSeries, total: TotalSeries, histogram: HistogramSeries };

/** The series that share a path, and so a chart. */
export interface Panel {
  readonly id: number;
  readonly key: string;
  readonly kind: PanelKind;
  readonly target: Target;
  readonly series: Set<Series>;
}

export interface WatchedCheck {
  readonly id: number;
  readonly target: Target;
  readonly check: Check;
  readonly line: Line;
  /** Its last change or repeat since it was exported. */
  change?: CheckEvent;
}

/** All that the console remembers, in the order in which it was exported. */
export class Store {
  /** By the first segment of the path, then by the panel's key. */
  readonly sections = new Map<string, Map<string, Panel>>();
  readonly checks = new Set<WatchedCheck>();
  readonly events = new EventLog();
  /** Whether anything was exported that can give events. */
  hasEvents = false;
  #sharedTags: readonly Tag[] | undefined;
  #nextId = 0;

  constructor(readonly timeline: Timeline) {}

  /** The tags that every export so far had. The page shows them once, not on each chart. */
  get sharedTags(): readonly Tag[] {
    return this.#sharedTags ?? [];
  }

  ownTagsOf(target: Target): Tag[] {
    return Object.entries(target.tags).filter(([key]) => !this.sharedTags.some(([shared]) => shared === key));
  }

  /** For a path of two segments or more. */
  seriesAt(path: string): Series[] {
    const panels = [...(this.sections.get(path.split('/', 1)[0]!)?.values() ?? [])];
    return panels.flatMap(({ target, series }) => (target.path === path ? [...series] : []));
  }

  addSeries(target: Target, kind: PanelKind, sampler?: TimeSampler<Value>): Writer<Sample<Value>> {
    this.#noteTags(target);
    const name = target.segments.length > 1 ? target.segments[0]! : '';
    const section = this.sections.get(name) ?? new Map<string, Panel>();
    this.sections.set(name, section);

    const key = JSON.stringify([target.path, kind, target.unit]);
    const panel = section.get(key) ?? { id: this.#nextId++, key, kind, target, series: new Set() };
    section.set(key, panel);

    const id = this.#nextId++;
    const series = sampler
      ? new SamplerSeries(id, target, this.timeline, sampler)
      : new SERIES_OF[kind](id, target, this.timeline);
    panel.series.add(series);
    return {
      write: (sample) => series.write(sample),
      release: () => {
        series.release();
        panel.series.delete(series);
        if (panel.series.size === 0) section.delete(key);
        if (section.size === 0) this.sections.delete(name);
      },
    };
  }

  addCheck(target: Target, check: Check): Writer<Sample<Value>> {
    this.#noteTags(target);
    const line = new Line(this.timeline, Float32Array);
    const watched: WatchedCheck = { id: this.#nextId++, target, check, line };
    this.checks.add(watched);
    const listening = check.addListener((change) => void (watched.change = change));
    let lastSlot: number | undefined;
    return {
      write: ({ time, value }) => {
        if (!this.checks.has(watched)) return;
        const [slot, isMet] = [this.timeline.slotOf(time), value === true];
        // Met for any part of a slot is met.
        if (isMet || slot !== lastSlot) line.set(slot, Number(isMet));
        lastSlot = slot;
      },
      release: () => {
        this.checks.delete(watched);
        listening.release();
        line.release();
      },
    };
  }

  addEvents(target: Target, kind: EventKind): Writer<VibeEvent<unknown>> {
    this.hasEvents = true;
    const isResolution = (change: CheckEvent): boolean => !change.repeating && !change.isConditionsMet();
    return {
      write: (event) => this.events.add(target, event, kind === 'check' && isResolution(event.data as CheckEvent)),
    };
  }

  #noteTags({ path, tags }: Target): void {
    // It lacks the tags that the application gave to everything else.
    if (path === WORKERS) return;
    this.#sharedTags = this.#sharedTags?.filter(([key, value]) => tags[key] === value) ?? Object.entries(tags);
  }
}
