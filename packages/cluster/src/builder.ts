import { resolve } from 'node:path';
import { type Duration, invalidArgument, toMilliseconds, type Vibe, type VibeBackend, VibeError } from '@vibe/api';
import { Member } from './member/member.js';
import { type CombineRule, RULES, type Settings } from './settings.js';

/** Joins a group of processes. One of them, the hub, adds up what all export and runs the backends. */
export interface ClusterBackend extends VibeBackend {
  /** Whether this member runs the backends now. */
  readonly isHub: boolean;
  /**
   * Becomes the backend of a Vibe that is already running, as a primary's does at its first fork. With `fromZero`, the
   * group leaves out what that has counted so far, which a backend that pushes has had already.
   */
  takeOver(vibe: Vibe, options?: { readonly fromZero?: boolean }): Promise<void>;
}

export interface ClusterBackendBuilder {
  /** Required. The processes of one user that give the same name make one group. */
  withName(name: string): this;
  /** A backend that is started only in the hub. A member that has none never becomes the hub. */
  withBackend(backend: VibeBackend | undefined): this;
  /** How often probes are read and changes are sent. Defaults to 1 second. */
  withInterval(interval: Duration): this;
  /** Makes one series of a gauge, in place of one for each worker. `max` also suits a total that all workers share. */
  combine(path: string, rule: CombineRule): this;
  /** Where the hub's socket is. It is made if missing. Defaults to one of the user's own in the temporary folder. */
  withDirectory(path: string): this;
  build(): ClusterBackend;
}

const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

class Builder implements ClusterBackendBuilder {
  #settings: Settings = { name: '', backends: [], interval: 1000, rules: new Map(), directory: undefined };

  withName(name: string): this {
    if (!isText(name)) throw invalidArgument("A group's name", "a string, such as 'shop'", name);
    return this.#with({ name });
  }

  withBackend(backend: VibeBackend | undefined): this {
    if (backend === undefined) return this;
    if (typeof backend !== 'object' || backend === null || 'build' in backend) {
      throw invalidArgument('A backend', "what a backend's build() returns", backend);
    }
    return this.#with({ backends: [...new Set([...this.#settings.backends, backend])] });
  }

  withInterval(interval: Duration): this {
    const milliseconds = toMilliseconds(interval, 'The interval');
    if (milliseconds < 1) throw invalidArgument('The interval', 'at least 1 ms', interval);
    return this.#with({ interval: milliseconds });
  }

  combine(path: string, rule: CombineRule): this {
    const segments = typeof path === 'string' ? path.split('/').filter(isText) : [];
    if (segments.length === 0) throw invalidArgument('A path', "a string, such as 'queue/length'", path);
    if (!RULES.includes(rule)) throw invalidArgument('A rule', 'sum, max, min or average', rule);
    return this.#with({ rules: new Map(this.#settings.rules).set(segments.join('/'), rule) });
  }

  withDirectory(path: string): this {
    if (!isText(path)) throw invalidArgument('The directory', "a path, such as '/run/shop'", path);
    return this.#with({ directory: resolve(path) });
  }

  build(): ClusterBackend {
    if (this.#settings.name !== '') return new Member(this.#settings);
    throw new VibeError('VIBE_INVALID_ARGUMENT', "A group needs a name: call .withName('shop') before .build()");
  }

  #with(change: Partial<Settings>): this {
    this.#settings = { ...this.#settings, ...change };
    return this;
  }
}

export const ClusterBackend = {
  /** @example ClusterBackend.builder().withName('shop').withBackend(prometheus).build() */
  builder: (): ClusterBackendBuilder => new Builder(),
};
