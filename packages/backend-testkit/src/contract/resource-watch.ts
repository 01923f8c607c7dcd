import { createHook } from 'node:async_hooks';

interface Resource {
  hasRef?(): boolean | undefined;
  /** A timer's period. Node has no public way to tell an interval from a timeout. */
  readonly _repeat?: number | null;
}

const NAMES: Readonly<Record<string, string>> = {
  Timeout: 'timer',
  TCPSERVERWRAP: 'server',
  TCPWRAP: 'socket',
  UDPWRAP: 'UDP socket',
};

/**
 * Knows the timers, servers and sockets that were opened, directly or not, by what ran inside it. It follows calls,
 * and not an `AsyncLocalStorage`, since Vibe takes its background work out of every one of those.
 */
export class ResourceWatch {
  readonly #descendants = new Set<number>();
  /** For each callback that is running, the outermost first: whether it, or one around it, is inside. */
  readonly #running: boolean[] = [];
  readonly #open = new Map<number, { name: string; resource: Resource }>();
  readonly #hook = createHook({
    init: (id, type, _trigger, resource) => {
      if (!this.#running.at(-1)) return;
      const name = NAMES[type];
      this.#descendants.add(id);
      if (name) this.#open.set(id, { name, resource });
    },
    before: (id) => this.#running.push(this.#descendants.has(id) || this.#running.at(-1) === true),
    after: () => this.#running.pop(),
    destroy: (id) => this.#open.delete(id),
  }).enable();

  inside<T>(action: () => T): T {
    this.#running.push(true);
    try {
      return action();
    } finally {
      this.#running.pop();
    }
  }

  keepingAlive(): string[] {
    return [...this.#open.values()].filter(({ resource }) => resource.hasRef?.()).map(({ name }) => name);
  }

  /** Also what would never end by itself, though it lets the process exit. */
  leftOpen(): string[] {
    return [...this.#open.values()]
      .filter(({ name, resource }) => resource.hasRef?.() || resource._repeat || name === 'server')
      .map(({ name }) => name);
  }

  stop(): void {
    this.#hook.disable();
  }
}
