import type { VibeBackend } from '../backend/vibe-backend.js';
import type { Check } from '../checks/types.js';
import type { Tags } from '../common/tags.js';
import type { Reading } from '../common/value.js';
import type { Events } from '../events/events.js';
import type { Histogram } from '../histograms/histogram.js';
import type { Source } from '../probes/types.js';
import type { Sample } from '../sampling/types.js';

/** A probe or a bare function, a sampled probe, a time sampler, a histogram or timer, events, a check, or a family. */
export type Exportable =
  | Source<Reading>
  | { readonly lastSample: Sample<Reading> | undefined }
  | Histogram
  | Pick<Events<never>, 'register' | 'getEventsProbe'>
  | Check
  | (Iterable<readonly [unknown, Exportable]> & { withValues(...values: never): Exportable });

/** Connects what an application measures to its backends. */
export interface Vibe extends AsyncDisposable {
  /** @example vibe.export(() => queue.length).at('queue', 'length').done() */
  export<T extends Exportable>(object: T): ExportBuilder<T>;
  /** The same backends under a path prefix. Destroying a scope removes only its own exports. */
  scope(...segments: string[]): Vibe;
  /** Resolves once every backend has started. Rejects with the cause, such as a port in use. */
  ready(): Promise<void>;
  /** Samples and delivers now, under each backend's deadline. Never rejects. */
  flush(): Promise<void>;
  /** Takes a last sample, flushes and closes, under each backend's deadline. A second call is harmless. */
  destroy(): Promise<void>;
}

export interface VibeBuilder {
  /** `undefined` adds none, which suits a backend that depends on the environment. */
  withBackend(backend: VibeBackend | undefined): this;
  /** Tags for every export. An export's or a member's own tags win over these. */
  withTags(tags: Tags): this;
  /** Keeps the process running until `destroy()`, for a program that does nothing but monitor. */
  keepAlive(): this;
  build(): Vibe;
}

export interface ExportBuilder<T> {
  /** `at('a/b')` is `at('a', 'b')`. */
  at(...segments: string[]): this;
  withTags(tags: Tags): this;
  withDescription(description: string): this;
  /** A plural word, such as `'bytes'` or `'seconds'`, or `'ratio'`. A timer's is always `'milliseconds'`. */
  withUnit(unit: string): this;
  /** Nothing is exported until this is called. */
  done(): Export<T>;
}

export interface Export<T> extends Disposable {
  get(): T;
  /** Delivers what was recorded since the last sample, and frees the path. */
  remove(): void;
}
