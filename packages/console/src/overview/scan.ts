import type { TimeSlice } from '@vibe/api';
import type { Store } from '../history/store.js';
import type { TimeWindow } from '../protocol.js';
import type { Filter } from './filter.js';

/** What the parts of one answer share. Whatever walks all series yields to the event loop by its `slice`. */
export interface Scan {
  readonly store: Store;
  readonly filter: Filter;
  readonly now: number;
  readonly window: TimeWindow;
  readonly slice: TimeSlice;
}
