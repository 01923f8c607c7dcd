import {
  type BackendHandle,
  type ExportBacklog,
  flushTimeoutOf,
  type Target,
  type VibeBackend,
} from '../backend/vibe-backend.js';
import { processWide } from '../common/process-wide.js';
import { isThenable } from '../common/shape.js';
import { reportError, reportRejection } from '../errors/report.js';
import { VibeError } from '../errors/vibe-error.js';
import type { Flush } from '../sampling/flush.js';
import { inBackground } from '../time/background.js';
import { now } from '../time/clock.js';
import { settlesWithin } from '../time/deadline.js';
import type { Kind } from './kinds.js';

/** A backend that keeps its own deadline gets this much more, to say what it lost. */
const GRACE_MS = 500;

/** A backend, kept from throwing into the application or holding it up. */
export class RunningBackend {
  static readonly #inUse = processWide('backends', () => new WeakMap<VibeBackend, RunningBackend>());

  /** A backend that several Vibes share is started by the first, and closed by the last. Each brings its backlog. */
  static use(backend: VibeBackend, backlog: ExportBacklog, tags: Target['tags']): RunningBackend {
    const running = RunningBackend.#inUse.get(backend) ?? new RunningBackend(backend, tags);
    RunningBackend.#inUse.set(backend, running);
    running.users.add(backlog);
    return running;
  }

  readonly users = new Set<ExportBacklog>();
  readonly #started: Promise<void>;
  readonly #backend: VibeBackend;
  readonly #name: string;
  readonly #timeout: number;
  #isStarting = false;
  #lastFlushTook = 0;

  private constructor(backend: VibeBackend, tags: Target['tags']) {
    const className = backend.constructor?.name;
    this.#backend = backend;
    this.#name = backend.name ?? (className && className !== 'Object' ? className : 'A backend');
    this.#timeout = flushTimeoutOf(backend);
    this.#started = inBackground(() => this.#start(tags));
    reportRejection(this.#started, `${this.#name}, starting`);
  }

  /** Rejects with the cause. */
  async ready(): Promise<void> {
    await this.#started;
    await this.#backend.whenReady?.();
  }

  export(kind: Kind, target: Target, object: unknown): BackendHandle | undefined {
    try {
      const handle = this.#backend[kind]?.(target, object as never);
      if (isThenable(handle)) reportRejection(handle, `${this.#name}, exporting ${target.path}`);
      return handle;
    } catch (error) {
      return void reportError(error, `${this.#name}, exporting ${target.path}`);
    }
  }

  release(handle: BackendHandle | undefined, path: string, flush: Flush): void {
    try {
      const result: unknown = handle?.release?.(flush);
      if (result !== undefined) reportRejection(result, `${this.#name}, removing ${path}`);
    } catch (error) {
      reportError(error, `${this.#name}, removing ${path}`);
    }
  }

  async flush(flush: Flush): Promise<void> {
    const startedAt = now();
    await this.#attempt('flushing', this.#timeout, (timeLeft) => this.#backend.flush?.(flush, timeLeft));
    this.#lastFlushTook = now() - startedAt;
  }

  /** Gets what the flush before it left of the deadline. */
  async close(user: ExportBacklog): Promise<void> {
    this.users.delete(user);
    if (this.users.size > 0) return;
    RunningBackend.#inUse.delete(this.#backend);
    await this.#attempt('closing', Math.max(this.#timeout - this.#lastFlushTook, 0), (left) =>
      this.#backend.close?.(left),
    );
  }

  async #start(tags: Target['tags']): Promise<void> {
    this.#backend.acceptTags?.(tags);
    this.#backend.acceptBacklog?.({
      catchUp: async () => void (await Promise.all(Array.from(this.users, (backlog) => backlog.catchUp()))),
      catchUpNow: () => this.users.forEach((backlog) => backlog.catchUpNow()),
    });
    const starting = this.#backend.start?.();
    if (!starting) return;
    this.#isStarting = true;
    try {
      await starting;
    } finally {
      this.#isStarting = false;
    }
  }

  async #attempt(activity: string, timeLeft: number, action: (left: number) => void | Promise<void>): Promise<void> {
    const source = `${this.#name}, ${activity}`;
    const work = inBackground(async () => {
      if (!this.#isStarting) return action(timeLeft);
      const deadline = now() + timeLeft;
      await this.#started.catch(() => {});
      return action(Math.max(deadline - now(), 0));
    });
    reportRejection(work, source);
    if (await settlesWithin(work, timeLeft + GRACE_MS, true)) return;
    const message = `not finished within its ${this.#timeout} ms, so what it still held may be lost`;
    reportError(new VibeError('VIBE_TIMEOUT', message), source);
  }
}
