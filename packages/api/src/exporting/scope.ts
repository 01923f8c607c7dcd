import type { Target } from '../backend/vibe-backend.js';
import type { TextTags } from '../values/tags.js';
import { VibeError } from '../errors/vibe-error.js';
import { type Flush, newFlush } from '../sampling/flush.js';
import { bind } from './bindings.js';
import { ExportDraft, type OpenDrafts, toSegments } from './export-draft.js';
import { Exposure } from './exposure.js';
import { isFamily, kindOf } from './kinds.js';
import type { Binding, Registry } from './registry.js';
import type { DestroyOptions, Export, Exportable, ExportBuilder } from './types.js';

/** What a Vibe and all its scopes have in common. */
export interface Shared {
  registry: Registry;
  readonly tags: TextTags;
  readonly openDrafts: OpenDrafts;
  flush(): Promise<void>;
}

export interface Exported {
  readonly target: Target;
  readonly object: object;
  binding: Binding;
  /** The scopes that list it. */
  readonly scopes: readonly Scope[];
}

/** A scope is known only to its exports, so one that is dropped costs nothing. */
export class Scope {
  readonly #shared: Shared;
  readonly #prefix: readonly string[];
  /** This scope and those around it. */
  readonly #lineage: readonly Scope[];
  /** Its own exports and those of the scopes within. */
  readonly #exports = new Set<Exported>();
  #destroyed: Promise<void> | undefined;

  constructor(shared: Shared, prefix: readonly string[] = [], outer: readonly Scope[] = []) {
    this.#shared = shared;
    this.#prefix = prefix;
    this.#lineage = [this, ...outer];
  }

  export<T extends Exportable>(object: T): ExportBuilder<T> {
    if (!isFamily(object)) kindOf(object);
    return new ExportDraft(this.#prefix, this.#shared.tags, this.#shared.openDrafts, (at) => this.#add(at, object));
  }

  scope(...segments: string[]): Scope {
    return new Scope(this.#shared, [...this.#prefix, ...toSegments(segments)], this.#lineage);
  }

  async ready(): Promise<void> {
    this.#refuseIfDestroyed('Nothing is ready');
    const { backends, backlog } = this.#shared.registry;
    await Promise.all([...backends.map((backend) => backend.ready()), backlog.catchUp()]);
  }

  flush(): Promise<void> {
    return this.#shared.flush();
  }

  destroy(options?: DestroyOptions): Promise<void> {
    return this.end(newFlush('destroy', options?.skipChecks === true));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.destroy();
  }

  protected end(flush: Flush): Promise<void> {
    if (!this.#destroyed) {
      // Set before the work begins, since a listener that the last sample wakes may call destroy() too.
      let follow!: (work: Promise<void>) => void;
      this.#destroyed = new Promise((resolve) => (follow = resolve));
      follow(this.shutDown(flush));
    }
    return this.#destroyed;
  }

  /** The backends go on, so to them a scope's end is a removal. */
  protected async shutDown({ skipChecks }: Flush): Promise<void> {
    await this.removeExports(newFlush('removal', skipChecks));
  }

  protected listExports(): Exported[] {
    return [...this.#exports];
  }

  /** Gives the exports that it removed. */
  protected async removeExports(flush: Flush): Promise<Exported[]> {
    const exports = this.listExports();
    for (const exported of exports) this.#remove(exported, flush, true);
    await this.#shared.registry.backlog.catchUp();
    return exports;
  }

  #refuseIfDestroyed(consequence: string): void {
    if (this.#lineage.every((scope) => scope.#destroyed === undefined)) return;
    throw new VibeError('VIBE_DESTROYED', `${consequence} after destroy(). Make a new Vibe or scope`);
  }

  #add<T extends object>(target: Target, object: T): Export<T> {
    this.#refuseIfDestroyed(`"${target.path}" cannot be exported`);
    const exported = { target, object, binding: bind(this.#shared.registry, target, object), scopes: this.#lineage };
    for (const scope of this.#lineage) scope.#exports.add(exported);
    Exposure.of(object).begin();
    const remove = (): void => this.#remove(exported, newFlush('removal'), false);
    return { get: () => object, remove, [Symbol.dispose]: remove };
  }

  #remove(exported: Exported, flush: Flush, isGradual: boolean): void {
    if (!this.#exports.has(exported)) return;
    for (const scope of exported.scopes) scope.#exports.delete(exported);
    Exposure.of(exported.object).end();
    exported.binding.release(flush, isGradual);
  }
}
