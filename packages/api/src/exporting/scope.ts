import type { Target } from '../backend/vibe-backend.js';
import type { TextTags } from '../common/tags.js';
import { VibeError } from '../errors/vibe-error.js';
import type { Occasion } from '../sampling/occasion.js';
import { TimeSlice } from '../time/time-slice.js';
import { bind, type Binding, type Registry, releaseNow, requireExportable } from './bindings.js';
import { ExportDraft, type OpenDrafts, toSegments } from './export-draft.js';
import type { Export, Exportable, ExportBuilder } from './types.js';
import type { Vibe } from './vibe.js';

/** What a Vibe and all its scopes have in common. */
export interface Shared extends Registry {
  readonly tags: TextTags;
  readonly openDrafts: OpenDrafts;
  /** Scopes that are still removing their exports. The backends must not close before them. */
  readonly removals: Set<Promise<void>>;
  flush(): Promise<void>;
}

/** A scope is known only to its exports, so one that is dropped costs nothing. */
export class Scope implements Vibe {
  readonly #shared: Shared;
  readonly #prefix: readonly string[];
  /** This scope and those around it. */
  readonly #lineage: readonly Scope[];
  /** Its own exports and those of the scopes within, each with the scopes that list it. */
  readonly #bindings = new Map<Binding, readonly Scope[]>();
  #destroyed: Promise<void> | undefined;

  constructor(shared: Shared, prefix: readonly string[] = [], outer: readonly Scope[] = []) {
    this.#shared = shared;
    this.#prefix = prefix;
    this.#lineage = [this, ...outer];
  }

  export<T extends Exportable>(object: T): ExportBuilder<T> {
    requireExportable(object);
    return new ExportDraft(this.#prefix, this.#shared.tags, this.#shared.openDrafts, (at) => this.#add(at, object));
  }

  scope(...segments: string[]): Vibe {
    return new Scope(this.#shared, [...this.#prefix, ...toSegments(segments)], this.#lineage);
  }

  async ready(): Promise<void> {
    await Promise.all(this.#shared.backends.map((backend) => backend.started));
  }

  flush(): Promise<void> {
    return this.#shared.flush();
  }

  destroy(): Promise<void> {
    if (!this.#destroyed) {
      // Set before the work begins, since a listener that the last sample wakes may call destroy() too.
      let follow!: (work: Promise<void>) => void;
      this.#destroyed = new Promise((resolve) => (follow = resolve));
      follow(this.shutDown());
    }
    return this.#destroyed;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.destroy();
  }

  protected shutDown(): Promise<void> {
    const { removals } = this.#shared;
    const removal: Promise<void> = this.removeExports({ followsLastSample: false }).then(
      () => void removals.delete(removal),
    );
    removals.add(removal);
    return removal;
  }

  protected async removeExports(occasion: Occasion): Promise<void> {
    const slice = new TimeSlice();
    for (const binding of this.#bindings.keys()) {
      this.#forget(binding);
      const steps = binding.release(occasion)[Symbol.iterator]();
      while (!steps.next().done) if (slice.isOver()) await slice.next();
    }
  }

  #add<T>(target: Target, object: T): Export<T> {
    if (this.#lineage.some((scope) => scope.#destroyed !== undefined)) {
      throw new VibeError(
        'VIBE_DESTROYED',
        `"${target.path}" cannot be exported after destroy(). Make a new Vibe or scope`,
      );
    }
    const binding = bind(this.#shared, target, object);
    for (const scope of this.#lineage) scope.#bindings.set(binding, this.#lineage);
    const remove = (): void => {
      if (this.#forget(binding)) releaseNow(binding);
    };
    return { get: () => object, remove, [Symbol.dispose]: remove };
  }

  /** Returns whether it was still exported. */
  #forget(binding: Binding): boolean {
    const scopes = this.#bindings.get(binding) ?? [];
    for (const scope of scopes) scope.#bindings.delete(binding);
    return scopes.length > 0;
  }
}
