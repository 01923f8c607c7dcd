import { reportError } from '@vibe/api';

const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** Runs a task again and again, with a pause after each run. The pauses keep no process alive. */
export class Repeat {
  #timer: NodeJS.Timeout | undefined;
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
    clearTimeout(this.#timer);
    if (this.#pause === undefined || this.#running) return;
    this.#timer = setTimeout(
      () => void (this.#running = this.#run()),
      Math.min(this.#pause, LONGEST_TIMEOUT_MS),
    ).unref();
  }

  async #run(): Promise<void> {
    await this.task().catch((error) => reportError(error, this.source));
    this.#running = undefined;
    this.#plan();
  }
}
