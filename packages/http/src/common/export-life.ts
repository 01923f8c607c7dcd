import type { Handle } from '@vibe/api';

/** A Vibe that is being destroyed calls this method on what it exported, to hear of recordings that come too late. */
const SET_TRIPWIRE = Symbol.for('vibe.setTripwire');

/** Ends one `exportTo` once its Vibe is destroyed. The first request that is lost still reaches the Vibe's report. */
export class ExportLife {
  readonly #handle: Handle;
  #state: 'live' | 'destroyed' | 'over' = 'live';

  constructor(handle: Handle) {
    this.#handle = handle;
  }

  /** Gives the probe back, ready to tell of the end of the Vibe that it is exported to. */
  attachTo<Probe extends object>(probe: Probe): Probe {
    return Object.assign(probe, { [SET_TRIPWIRE]: () => void (this.#state = 'destroyed') });
  }

  takesRecording(): boolean {
    if (this.#state === 'live') return true;
    if (this.#state === 'over') return false;
    this.#state = 'over';
    // A channel that loses a subscriber while it publishes may skip the next one.
    queueMicrotask(() => this.#handle.release());
    return true;
  }
}
