/** `setTimeout` takes anything longer as 1 ms. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** Resolves once all have settled, or the time is up. */
export async function waitAtMost(work: Promise<unknown>[], milliseconds: number, keepAlive: boolean): Promise<void> {
  if (work.length === 0) return;
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise((resolve) => {
    timer = setTimeout(resolve, Math.min(milliseconds, LONGEST_TIMEOUT_MS));
    if (!keepAlive) timer.unref();
  });
  await Promise.race([Promise.allSettled(work), timeout]);
  clearTimeout(timer);
}

/**
 * Runs one job at a time. All who ask for the same job while another runs share its next run, so a crowd costs
 * no more than one caller who never pauses, and nobody gets a result from before their call.
 */
export class Turns<Result> {
  readonly #waiting = new Map<string, Promise<Result>>();
  readonly #pause: ((took: number) => Promise<unknown>) | undefined;
  #last: Promise<number> | undefined;

  /** `pause` comes between two jobs that follow each other directly, and is given the milliseconds that the first took. */
  constructor(pause?: (took: number) => Promise<unknown>) {
    this.#pause = pause;
  }

  take(name: string, job: () => Promise<Result>): Promise<Result> {
    const waiting = this.#waiting.get(name);
    if (waiting) return waiting;
    let startedAt = 0;
    const result = Promise.resolve(this.#last?.then(this.#pause)).then(() => {
      this.#waiting.delete(name);
      startedAt = performance.now();
      return job();
    });
    const onSettled = (): number => {
      if (this.#last === last) this.#last = undefined;
      return performance.now() - startedAt;
    };
    const last = (this.#last = result.then(onSettled, onSettled));
    this.#waiting.set(name, result);
    return result;
  }
}
