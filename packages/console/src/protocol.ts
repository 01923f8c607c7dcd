// What the process and the page say to each other. Both compile this file, so it holds types alone.

export type Severity = 'DEBUG' | 'INFO' | 'WARN' | 'ERROR' | 'CRITICAL';
export type Tag = readonly [key: string, value: string];

/** A figure's latest value. NaN is null. The infinities and whole numbers past 2^53 come as text. */
export type Cell = number | boolean | string | null;

/** One point for each slot of the `TimeWindow`. */
export type Points = readonly (number | null)[];

/** Slot `n` is the time `n * interval`, in epoch milliseconds. Both ends are included. */
export interface TimeWindow {
  readonly first: number;
  readonly last: number;
  readonly interval: number;
}

export interface Status {
  readonly title: string;
  readonly host: string;
  readonly pid: number;
  readonly nodeVersion: string;
  /** Changes when the process restarts. */
  readonly startedAt: number;
  readonly uptimeSeconds: number;
  readonly interval: number;
  /** The tags that all exports share. */
  readonly tags: readonly Tag[];
  /** Only in the hub of a group. */
  readonly workers?: { readonly live: number; readonly silent: number };
  readonly firing: number;
  readonly beans: number;
  readonly user?: string;
  readonly mayChange: boolean;
  readonly mayLogIn: boolean;
}

export interface Sort {
  readonly by: 'tag' | 'figure';
  readonly key: string;
  readonly descending: boolean;
}

export interface PanelRequest {
  readonly id: number;
  readonly sort?: Sort;
  /** The row to chart alone. */
  readonly focus?: number;
}

export type TrafficSort = 'name' | 'rate' | 'errorShare' | 'p50' | 'p90' | 'p99' | 'total';

/** How to show the table of routes, or that of hosts. */
export interface TrafficRequest {
  readonly sort: TrafficSort;
  readonly descending: boolean;
  /** How many rows. */
  readonly size: number;
  /** The key of the row to chart. */
  readonly open?: string;
}

export interface OverviewRequest {
  readonly filter: string;
  readonly section?: string;
  readonly page: number;
  readonly severity: Severity;
  /** The panels on the screen. Only these get their history. */
  readonly panels: readonly PanelRequest[];
  readonly routes: TrafficRequest;
  readonly hosts: TrafficRequest;
}

export type PanelKind = 'value' | 'total' | 'histogram';

/** The exports at one path. */
export interface PanelHead {
  readonly id: number;
  /** Unlike the id, it is the same after a restart. */
  readonly key: string;
  readonly path: string;
  readonly kind: PanelKind;
  readonly unit?: string;
  readonly description?: string;
  readonly isFamily: boolean;
  /** It has one number for each worker of a group, and no other series. */
  readonly isPerWorker: boolean;
}

/** A `value` is in the export's unit, a `rate` in that unit per second, and the `count` kinds have no unit. */
export type Meaning = 'value' | 'rate' | 'count' | 'countRate';

export interface Column {
  /** Empty for a lone value. */
  readonly key: string;
  readonly meaning: Meaning;
}

export interface Row {
  readonly id: number;
  readonly tags: readonly string[];
  readonly cells: readonly Cell[];
}

export interface Trace extends Column {
  readonly row: number;
  /** It has an interval of its own, so an empty slot is no gap. */
  readonly isSparse: boolean;
  readonly points: Points;
}

export interface PanelData {
  readonly id: number;
  readonly window: TimeWindow;
  /** How many series match the filter. `rows` has the first of them. */
  readonly matches: number;
  readonly sort: Sort;
  readonly tagKeys: readonly string[];
  readonly columns: readonly Column[];
  readonly rows: readonly Row[];
  /** The row that is charted alone, if any. */
  readonly focus?: Row;
  readonly traces: readonly Trace[];
}

export interface SectionHead {
  /** The first segment of its paths. Empty for the paths that have only one. */
  readonly name: string;
  readonly size: number;
}

export interface Section extends SectionHead {
  readonly panels: readonly PanelHead[];
}

export interface CheckView {
  readonly id: number;
  readonly path: string;
  readonly tags: readonly Tag[];
  readonly description?: string;
  readonly state: 'met' | 'unmet' | 'unknown';
  readonly severity?: Severity;
  readonly since?: number;
  /** 1 where it was met, 0 where it was not. */
  readonly points: Points;
}

export interface EventView {
  readonly id: number;
  readonly time: number;
  readonly severity: Severity;
  readonly path: string;
  readonly tags: readonly Tag[];
  readonly message: string;
  /** It tells that a check is no longer met, and has the check's severity all the same. */
  readonly isResolution: boolean;
}

/** Of the last minute, but for `total`. Times are in milliseconds. With no requests there is no share and no time. */
export interface TrafficFigures {
  readonly requests: number;
  readonly errors: number;
  readonly total: number;
  /** Requests a second. */
  readonly rate: number;
  readonly errorShare?: number;
  readonly p50?: number;
  readonly p90?: number;
  readonly p99?: number;
}

export type TrafficHistory = Readonly<Record<'rate' | 'errorShare' | 'p50' | 'p90' | 'p99', Points>>;

export interface TrafficTable {
  /** How many rows match the filter. `rows` has the first of them, and the one that is open. */
  readonly matches: number;
  readonly rows: readonly {
    readonly key: string;
    /** Empty for a host. */
    readonly method: string;
    /** A route's pattern, or a host with its port. */
    readonly name: string;
    readonly figures: TrafficFigures;
    /** Only the row that is open has it. */
    readonly history?: TrafficHistory;
  }[];
}

export interface ServiceView {
  readonly window: TimeWindow;
  /** All requests that the process serves. Missing before the first, and under a filter. */
  readonly served?: { readonly figures: TrafficFigures; readonly history: TrafficHistory; readonly active?: number };
  readonly routes: TrafficTable;
  readonly hosts: TrafficTable;
}

export interface Overview {
  readonly now: number;
  /** How many series match the filter, checks aside. */
  readonly series: number;
  readonly checks: { readonly matches: number; readonly first: readonly CheckView[] };
  readonly service?: ServiceView;
  readonly index: readonly SectionHead[];
  readonly sections: readonly Section[];
  readonly page: number;
  readonly pages: number;
  readonly data: readonly PanelData[];
  /** Whether anything was exported that can give events. */
  readonly hasEvents: boolean;
  readonly events: readonly EventView[];
}
