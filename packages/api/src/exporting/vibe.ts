import type { VibeBackend } from '../backend/vibe-backend.js';
import { hasMethod } from '../common/shape.js';
import { copyTags, mergeTags, NO_TAGS, type Tags } from '../common/tags.js';
import { invalid } from '../errors/vibe-error.js';
import { RootScope } from './root-scope.js';
import type { Vibe as VibeInterface, VibeBuilder } from './types.js';

export type Vibe = VibeInterface;

class Builder implements VibeBuilder {
  readonly #backends = new Set<VibeBackend>();
  #tags = NO_TAGS;
  #keepAlive = false;

  withBackend(backend: VibeBackend | undefined): this {
    if (backend === undefined) return this;
    if (typeof backend !== 'object' || backend === null || hasMethod(backend, 'build') || hasMethod(backend, 'then')) {
      throw invalid('A backend', 'a built one, such as LoggingBackend.builder().build(), or undefined', backend);
    }
    this.#backends.add(backend);
    return this;
  }

  withTags(tags: Tags): this {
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

export const Vibe = {
  /** @example Vibe.builder().withBackend(LoggingBackend.builder().logSamples().build()).build() */
  builder: (): VibeBuilder => new Builder(),
};
