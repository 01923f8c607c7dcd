import { reportError } from '@vibe/api';
import { Repeat } from '../common/repeat.js';
import { Turns } from '../common/turns.js';
import type { Settings } from '../config/settings.js';
import type { Registry } from '../points/registry.js';
import { saveAutoSnapshot } from './auto-snapshots.js';
import { IdleStore } from './idle-store.js';

/** The rounds of automatic snapshots and memory savings. With both off there is no timer. */
export class BackgroundWork {
  readonly #store: IdleStore;
  readonly #save: (path: string) => Promise<void>;
  readonly #rounds = new Repeat('Memory savings', () => this.#round());
  #settings: Settings | undefined;
  #moving: AbortController | undefined;
  /** Moving points out and bringing all of them back take turns. */
  readonly #storeWork = new Turns();

  constructor(registry: Registry, save: (path: string) => Promise<void>) {
    this.#store = new IdleStore(registry);
    this.#save = save;
  }

  /** Resolves once the work that was switched off has ended. Never rejects. */
  async apply(settings: Settings): Promise<void> {
    const endsSavings = this.#settings?.memorySavings && !settings.memorySavings;
    this.#settings = settings;
    if (endsSavings) {
      this.#moving?.abort();
      void this.#storeWork.take(() => this.#store.empty());
    }
    if (settings.autoSnapshot || settings.memorySavings) this.#rounds.every(settings.backgroundTime);
    else await this.#rounds.stop();
    if (!settings.memorySavings) await this.#storeWork.idle();
  }

  async #round(): Promise<void> {
    if (this.#settings?.autoSnapshot) {
      await saveAutoSnapshot(this.#settings.workingPath, this.#save).catch((error) => {
        reportError(error, 'Automatic snapshots');
      });
    }
    if (!this.#settings?.memorySavings) return;
    const { workingPath, idleTime } = this.#settings;
    const { signal } = (this.#moving = new AbortController());
    await this.#storeWork.take(() => this.#store.moveIdlePoints(workingPath, idleTime, signal));
  }
}
