import type { VibeBackend } from '../backend/vibe-backend.js';
import type { Handle } from '../common/handle.js';
import type { TextTags } from '../values/tags.js';
import { type Flush, newFlush } from '../sampling/flush.js';
import { inBackground } from '../time/background.js';
import { LONGEST_TIMEOUT_MS } from '../time/deadline.js';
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
    const shared = { registry: new Registry(backends), tags, openDrafts: new OpenDrafts(), flush };
    super(shared);
    this.#shared = shared;
    const hasWorkAtExit = backends.some((backend) => backend.deliversAtExit !== false);
    this.#exitHook = hasWorkAtExit ? whenOutOfWork(() => this.end(newFlush('exit'))) : undefined;
    this.#keepAlive = keepAlive ? inBackground(() => setInterval(() => {}, LONGEST_TIMEOUT_MS)) : undefined;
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
    for (const { object, path } of removed) Exposure.of(object).reportNextRecording(object, path);
    await Promise.all(registry.backends.map((backend) => backend.close(registry.backlog)));
  }

  async #flush(flush: Flush): Promise<void> {
    const { registry, openDrafts } = this.#shared;
    openDrafts.report();
    if (!registry.backlog.isEmpty) await registry.backlog.catchUp();
    await Promise.all(registry.backends.map((backend) => backend.flush(flush)));
  }
}
