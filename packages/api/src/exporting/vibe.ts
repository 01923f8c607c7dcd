import { flushTimeoutOf, type VibeBackend } from '../backend/vibe-backend.js';
import { hasMethod } from '../common/shape.js';
import { copyTags, mergeTags, NO_TAGS, type TagsLike } from '../values/tags.js';
import { invalid } from '../errors/vibe-error.js';
import { RootScope } from './root-scope.js';
import type { DestroyOptions, Exportable, ExportBuilder } from './types.js';

export interface VibeBuilder {
  /** `undefined` adds none, which suits a backend that depends on the environment. */
  withBackend(backend: VibeBackend | undefined): this;
  /** Tags for every export. An export's or a member's own tags win over these. */
  withTags<Given extends TagsLike<Given>>(tags: Given): this;
  /** Keeps the process running until `destroy()`, for a program that does nothing but monitor. */
  keepAlive(): this;
  build(): Vibe;
}

class Builder implements VibeBuilder {
  readonly #backends = new Set<VibeBackend>();
  #tags = NO_TAGS;
  #keepAlive = false;

  withBackend(backend: VibeBackend | undefined): this {
    if (backend === undefined) return this;
    if (
      typeof backend !== 'object' ||
      backend === null ||
      Array.isArray(backend) ||
      hasMethod(backend, 'build') ||
      hasMethod(backend, 'then')
    ) {
      throw invalid('A backend', 'a built one, such as LoggingBackend.builder().build(), or undefined', backend);
    }
    flushTimeoutOf(backend);
    this.#backends.add(backend);
    return this;
  }

  withTags(tags: object): this {
    this.#tags = mergeTags(this.#tags, copyTags(tags));
    return this;
  }

  keepAlive(): this {
    this.#keepAlive = true;
    return this;
  }

  build(): Vibe {
    return new RootScope([...this.#backends], this.#tags, this.#keepAlive);
  }
}

/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging --
   Nothing extends the class. It is one so that NestJS and its kin can take it as an injection token. */

/** Connects what an application measures to its backends. */
export abstract class Vibe {
  /** @example Vibe.builder().withBackend(LoggingBackend.builder().logSamples().build()).build() */
  static builder(this: void): VibeBuilder {
    return new Builder();
  }
}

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
  destroy(options?: DestroyOptions): Promise<void>;
  // So that `destroy` can still be handed over as a callback that is given something else.
  destroy(): Promise<void>;
}
