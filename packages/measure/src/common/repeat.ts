import { reportError } from '@vibe/api';
import { after } from '@vibe/api/backend';

/** Runs a task again and again in the background, with a pause after each run. The pauses keep no process alive. */
export class Repeat {
  #cancel: (() => void) | undefined;
  #running: Promise<void> | undefined;
  #pause: number | undefined;

  constructor(
    private readonly source: string,
    private readonly task: () => Promise<void>,
  ) {}

  /** Starts, or changes the pause. */
  every(milliseconds: number): void {
    if (milliseconds === this.#pause) return;
    this.#pause = milliseconds;
    this.#plan();
  }

  /** Resolves once a run that is under way has ended. */
  async stop(): Promise<void> {
    this.#pause = undefined;
    this.#plan();
    await this.#running;
  }

  #plan(): void {
    this.#cancel?.();
    if (this.#pause === undefined || this.#running) return;
    this.#cancel = after(this.#pause, () => void (this.#running = this.#run()));
  }

  async #run(): Promise<void> {
    await this.task().catch((error) => reportError(error, this.source));
    this.#running = undefined;
    this.#plan();
  }
}
