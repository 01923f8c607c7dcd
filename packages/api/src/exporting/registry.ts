import type { BackendHandle, Target, VibeBackend } from '../backend/vibe-backend.js';
import { VibeError } from '../errors/vibe-error.js';
import type { Flush } from '../sampling/flush.js';
import { SeriesBacklog } from './backlog.js';
import { isTimer, kindOf } from './kinds.js';
import { prepare } from './plain-values.js';
import { RunningBackend } from './running-backend.js';
import { SeriesNames } from './series-names.js';

/** What the backends gave for one series: with one backend its handle, which spares an array for each member. */
export type Handles = BackendHandle | undefined | (BackendHandle | undefined)[];

/** An exported object, as the backends hold it. */
export interface Binding {
  /** With `isGradual` all the work is left to the backlog, for a caller who waits for that. */
  release(flush: Flush, isGradual: boolean): void;
}

/** The backends of one Vibe, and the series that they hold for it. */
export class Registry {
  readonly backlog: SeriesBacklog = new SeriesBacklog(() => this.#acceptsBacklog);
  readonly names = new SeriesNames();
  readonly backends: readonly RunningBackend[];
  readonly #acceptsBacklog: boolean;
  readonly #checks = new Map<Handles, string>();

  constructor(backends: readonly VibeBackend[], tags: Target['tags']) {
    this.#acceptsBacklog = backends.every((backend) => backend.acceptBacklog !== undefined);
    this.backends = backends.map((backend) => RunningBackend.use(backend, this.backlog, tags));
  }

  exportSeries(given: Target, object: unknown): Handles {
    const kind = kindOf(object);
    const target = kind === 'exportHistogram' && isTimer(object) ? { ...given, unit: 'milliseconds' } : given;
    const prepared = prepare(object, kind, target.path);
    if (this.backends.length === 1 && kind !== 'exportCheck') return this.backends[0]!.export(kind, target, prepared);
    const handles = this.backends.map((backend) => backend.export(kind, target, prepared));
    if (kind === 'exportCheck') this.#checks.set(handles, target.path);
    return handles;
  }

  releaseSeries(path: string, handles: Handles, flush: Flush): void {
    if (!Array.isArray(handles)) return this.backends[0]!.release(handles, path, flush);
    this.#checks.delete(handles);
    handles.splice(0).forEach((handle, i) => this.backends[i]!.release(handle, path, flush));
  }

  /** Takes the checks back before all else, or their own schedule would judge them during a slow last flush. */
  releaseChecks(flush: Flush): void {
    for (const [handles, path] of this.#checks) this.releaseSeries(path, handles, flush);
  }
}

export function duplicate({ path, tags }: Target): VibeError {
  const shownTags = Object.keys(tags).length > 0 ? ` with the tags ${JSON.stringify(tags)}` : '';
  const mend = 'Choose another path or other tags, or remove() the first export';
  return new VibeError('VIBE_DUPLICATE_EXPORT', `"${path}"${shownTags} is exported already. ${mend}`);
}
