import type { VibeBackend } from '../backend/vibe-backend.js';
import type { Handle } from '../common/handle.js';
import type { TextTags } from '../common/tags.js';
import { LONGEST_TIMEOUT_MS } from '../time/deadline.js';
import { OpenDrafts } from './export-draft.js';
import { whenOutOfWork } from './out-of-work.js';
import { RunningBackend } from './running-backend.js';
import { Scope, type Shared } from './scope.js';
import { SeriesNames } from './series-names.js';

class Backends implements Shared {
  readonly backends: readonly RunningBackend[];
  readonly tags: TextTags;
  readonly names = new SeriesNames();
  readonly openDrafts = new OpenDrafts();
  readonly removals = new Set<Promise<void>>();
  #closed: Promise<void> | undefined;

  constructor(backends: readonly VibeBackend[], tags: TextTags) {
    this.backends = backends.map((backend) => RunningBackend.use(backend));
    this.tags = tags;
  }

  flush(): Promise<void> {
    return this.#closed ?? this.#flush();
  }

  close(removeExports: () => Promise<void>): Promise<void> {
    return (this.#closed ??= (async () => {
      await this.#flush();
      await removeExports();
      await Promise.all(this.removals);
      await Promise.all(this.backends.map((backend) => backend.close()));
    })());
  }

  async #flush(): Promise<void> {
    this.openDrafts.report();
    const occasion = { followsLastSample: false };
    await Promise.all(this.backends.map((backend) => backend.flush(occasion)));
  }
}

/** The Vibe that `build()` returns: the scope with no prefix, which owns the backends. */
export class RootScope extends Scope {
  readonly #backends: Backends;
  readonly #exitHook: Handle;
  readonly #keepAlive: NodeJS.Timeout | undefined;

  constructor(given: readonly VibeBackend[], tags: TextTags, keepAlive: boolean) {
    const backends = new Backends(given, tags);
    super(backends);
    this.#backends = backends;
    this.#exitHook = whenOutOfWork(() => void this.destroy());
    this.#keepAlive = keepAlive ? setInterval(() => {}, LONGEST_TIMEOUT_MS) : undefined;
  }

  protected override shutDown(): Promise<void> {
    this.#exitHook.release();
    clearInterval(this.#keepAlive);
    return this.#backends.close(() => this.removeExports({ followsLastSample: true }));
  }
}
