import type { Status } from '../../src/protocol.js';
import type { Route } from './route.js';

/** What the shell hands to each view. */
export interface ViewProps {
  readonly status: Status;
  readonly route: Route;
  readonly replaceRoute: (route: Route) => void;
  /** Milliseconds between refreshes. Infinity while paused. */
  readonly every: number;
}
