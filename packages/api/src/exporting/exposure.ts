import { processWide } from '../common/process-wide.js';
import { setTripwire, type Tripwire } from '../common/tripwire.js';
import { reportError } from '../errors/report.js';
import { VibeError } from '../errors/vibe-error.js';

/** How an object is exported, in all Vibes. It tells of a recording that can no longer reach any backend. */
export class Exposure implements Tripwire<unknown> {
  static readonly #all = processWide('exposures', () => new WeakMap<object, Exposure>());

  static of(object: object): Exposure {
    const exposure = Exposure.#all.get(object) ?? new Exposure();
    Exposure.#all.set(object, exposure);
    return exposure;
  }

  #exports = 0;
  #lostPath: string | undefined;

  begin(): void {
    this.#exports++;
    this.#lostPath = undefined;
  }

  end(): void {
    this.#exports--;
  }

  /** For an object whose Vibe has been destroyed. */
  reportNextRecording(object: object, path: string): void {
    if (this.#exports > 0) return;
    this.#lostPath = path;
    setTripwire(object, this);
  }

  trip(): void {
    const path = this.#lostPath;
    if (path === undefined) return;
    this.#lostPath = undefined;
    const message = 'recorded after destroy(), so this and what follows reaches no backend. Call destroy() last';
    reportError(new VibeError('VIBE_DESTROYED', message), `The export at ${path}`);
  }
}
