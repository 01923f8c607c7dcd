import { type BackendHandle, flushTimeoutOf, type Target, type VibeBackend } from '../backend/vibe-backend.js';
import { reportError, reportRejection } from '../errors/report.js';
import { VibeError } from '../errors/vibe-error.js';
import { during, type Occasion } from '../sampling/occasion.js';
import { now } from '../time/clock.js';
import { settlesWithin } from '../time/deadline.js';
import { exportTo, type Kind } from './kinds.js';

/** A backend that keeps its own deadline gets this much more, to say what it lost. */
const GRACE_MS = 500;

/** A backend, kept from throwing into the application or holding it up. */
export class RunningBackend {
  static readonly #inUse = new WeakMap<VibeBackend, RunningBackend>();

  /** A backend that several Vibes share is started by the first, and closed by the last. */
  static use(backend: VibeBackend): RunningBackend {
    const running = RunningBackend.#inUse.get(backend) ?? new RunningBackend(backend);
    RunningBackend.#inUse.set(backend, running);
    running.#users++;
    return running;
  }

  /** Rejects with the cause. */
  readonly started: Promise<void>;
  readonly #backend: VibeBackend;
  readonly #name: string;
  readonly #timeout: number;
  #users = 0;
  #isStarting = false;
  #lastFlushTook = 0;

  private constructor(backend: VibeBackend) {
    const className = backend.constructor?.name;
    this.#backend = backend;
    this.#name = backend.name ?? (className && className !== 'Object' ? className : 'A backend');
    this.#timeout = flushTimeoutOf(backend);
    this.started = this.#start();
    reportRejection(this.started, `${this.#name}, starting`);
  }

  export(kind: Kind, target: Target, object: unknown): BackendHandle | undefined {
    try {
      const handle = exportTo(this.#backend, kind, target, object);
      if (handle instanceof Promise) reportRejection(handle, `${this.#name}, exporting ${target.path}`);
      return handle;
    } catch (error) {
      return void reportError(error, `${this.#name}, exporting ${target.path}`);
    }
  }

  release(handle: BackendHandle | undefined, path: string): void {
    try {
      const result: unknown = handle?.release?.();
      if (result !== undefined) reportRejection(result, `${this.#name}, removing ${path}`);
    } catch (error) {
      reportError(error, `${this.#name}, removing ${path}`);
    }
  }

  async flush(occasion: Occasion): Promise<void> {
    const startedAt = now();
    await this.#attempt('flushing', this.#timeout, () => during(occasion, () => this.#backend.flush?.()));
    this.#lastFlushTook = now() - startedAt;
  }

  /** Gets what the flush before it left of the deadline. */
  async close(): Promise<void> {
    if (--this.#users > 0) return;
    RunningBackend.#inUse.delete(this.#backend);
    await this.#attempt('closing', Math.max(this.#timeout - this.#lastFlushTook, 0), () => this.#backend.close?.());
  }

  async #start(): Promise<void> {
    const starting = this.#backend.start?.();
    if (!starting) return;
    this.#isStarting = true;
    try {
      await starting;
    } finally {
      this.#isStarting = false;
    }
  }

  async #attempt(activity: string, timeLeft: number, action: () => void | Promise<void>): Promise<void> {
    const source = `${this.#name}, ${activity}`;
    const work = (async () => {
      if (this.#isStarting) await this.started.catch(() => {});
      await action();
    })();
    reportRejection(work, source);
    if (await settlesWithin(work, timeLeft + GRACE_MS, true)) return;
    const message = `not finished within its ${this.#timeout} ms, so what it still held may be lost`;
    reportError(new VibeError('VIBE_TIMEOUT', message), source);
  }
}
