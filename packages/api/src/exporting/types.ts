import type { Check } from '../checks/check.js';
import type { TagsLike } from '../values/tags.js';
import type { Reading } from '../values/value.js';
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

export interface DestroyOptions {
  /** Judges no check, for a shutdown that has already closed what they watch. Defaults to false. */
  readonly skipChecks?: boolean;
}

export interface ExportBuilder<T> {
  /** `at('a/b')` is `at('a', 'b')`. */
  at(...segments: string[]): this;
  withTags<Given extends TagsLike<Given>>(tags: Given): this;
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
