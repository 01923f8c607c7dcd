import type { VibeBackend } from '../backend/vibe-backend.js';
import type { Handle } from '../common/handle.js';
import type { TextTags } from '../values/tags.js';
import { type Flush, newFlush } from '../sampling/flush.js';
import { inBackground } from '../time/background.js';
import { LONGEST_TIMEOUT_MS } from '../time/deadline.js';
import { settleSources } from './before-flush.js';
import { bind } from './bindings.js';
import { OpenDrafts } from './export-draft.js';
import { Exposure } from './exposure.js';
import { whenOutOfWork } from './out-of-work.js';
import { Registry } from './registry.js';
import { Scope, type Shared } from './scope.js';

/** The Vibe that `build()` returns: the scope with no prefix, which owns the backends. */
export class RootScope extends Scope {
  readonly #shared: Shared;
  readonly #exitHook: Handle | undefined;
  readonly #keepAlive: NodeJS.Timeout | undefined;
  #isEnding = false;

  constructor(backends: readonly VibeBackend[], tags: TextTags, keepAlive: boolean) {
    const flush = (): Promise<void> => (this.#isEnding ? this.destroy() : this.#flush(newFlush('flush')));
    const shared = { registry: new Registry(backends, tags), tags, openDrafts: new OpenDrafts(), flush };
    super(shared);
    this.#shared = shared;
    const hasWorkAtExit = backends.some((backend) => backend.deliversAtExit !== false);
    this.#exitHook = hasWorkAtExit ? whenOutOfWork(() => this.end(newFlush('exit'))) : undefined;
    this.#keepAlive = keepAlive ? inBackground(() => setInterval(() => {}, LONGEST_TIMEOUT_MS)) : undefined;
  }

  async handOver(successor: VibeBackend): Promise<void> {
    if (this.#isEnding) return;
    const [former, exports, flush] = [this.#shared.registry, this.listExports(), newFlush('removal', true)];
    const registry = (this.#shared.registry = new Registry([successor], this.#shared.tags));
    for (const exported of exports) {
      // The successor first, so that a check or a time sampler is held throughout and keeps its state.
      const { binding } = exported;
      exported.binding = bind(registry, exported.target, exported.object);
      binding.release(flush, false);
    }
    for (const { backlog } of [former, registry]) backlog.catchUpNow();
    await this.ready().finally(() => Promise.all(former.backends.map((backend) => backend.close(former.backlog))));
  }

  protected override async shutDown(flush: Flush): Promise<void> {
    const { registry } = this.#shared;
    this.#isEnding = true;
    this.#exitHook?.release();
    clearInterval(this.#keepAlive);
    if (flush.skipChecks) registry.releaseChecks(flush);
    await this.#flush(flush);
    const removed = await this.removeExports(flush);
    if (registry.backends.length === 0) return;
    for (const { object, target } of removed) Exposure.of(object).reportNextRecording(object, target.path);
    await Promise.all(registry.backends.map((backend) => backend.close(registry.backlog)));
  }

  async #flush(flush: Flush): Promise<void> {
    const { registry, openDrafts } = this.#shared;
    openDrafts.report();
    const settling = settleSources(this.listExports());
    if (settling) await settling;
    if (!registry.backlog.isEmpty) await registry.backlog.catchUp();
    await Promise.all(registry.backends.map((backend) => backend.flush(flush)));
  }
}

/**
 * Gives all exports of a Vibe, as `build()` returned it, to a successor before it returns. Its backends take a last
 * sample, and are closed once the successor is ready, unless another Vibe has them by then and so keeps their ports.
 */
export function handOver(vibe: object, successor: VibeBackend): Promise<void> {
  return (vibe as RootScope).handOver(successor);
}
