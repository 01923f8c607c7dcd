import { AsyncLocalStorage, createHook } from 'node:async_hooks';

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

/** Knows the timers, servers and sockets that were opened, directly or not, by what ran inside it. */
export class ResourceWatch {
  readonly #context = new AsyncLocalStorage<true>();
  readonly #open = new Map<number, { name: string; resource: Resource }>();
  readonly #hook = createHook({
    init: (id, type, _trigger, resource) => {
      const name = NAMES[type];
      if (name && this.#context.getStore()) this.#open.set(id, { name, resource });
    },
    destroy: (id) => this.#open.delete(id),
  }).enable();

  inside<T>(action: () => T): T {
    return this.#context.run(true, action);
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
    this.#context.disable();
  }
}
