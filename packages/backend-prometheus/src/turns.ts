import { after } from '@vibe/api/backend';

/** `hurried` settles when someone who waits for the job, or behind it, is running out of time. */
type Job<Result> = (hurried: Promise<void>) => Promise<Result>;

interface Turn<Result> {
  readonly name: string;
  readonly result: Promise<Result>;
  readonly hurry: () => void;
  /** Settles once the next job may start. */
  readonly over: Promise<unknown>;
  hasStarted: boolean;
}

/**
 * Runs one job at a time. All who ask for the same job while another runs share its next run, so a crowd costs
 * no more than one caller who never pauses, and nobody gets a result from before their call.
 */
export class Turns<Result> {
  readonly #turns: Turn<Result>[] = [];
  readonly #pause: ((took: number) => Promise<unknown>) | undefined;

  /** `pause` comes between two jobs that follow each other directly, and is given the milliseconds that the first took. */
  constructor(pause?: (took: number) => Promise<unknown>) {
    this.#pause = pause;
  }

  /** The jobs ahead are hurried after half of `patience`, in milliseconds, and the caller's own after all of it. */
  take(name: string, job: Job<Result>, patience = Infinity): Promise<Result> {
    const turn = this.#turns.find((other) => other.name === name && !other.hasStarted) ?? this.#add(name, job);
    if (patience === Infinity) return turn.result;
    const ahead = this.#turns.slice(0, this.#turns.indexOf(turn));
    const timers = [after(patience / 2, () => ahead.forEach(({ hurry }) => hurry())), after(patience, turn.hurry)];
    return turn.result.finally(() => timers.forEach((cancel) => cancel()));
  }

  #add(name: string, job: Job<Result>): Turn<Result> {
    let hurry!: () => void;
    const hurried = new Promise<void>((resolve) => (hurry = resolve));
    let startedAt = 0;
    const result = Promise.resolve(this.#turns.at(-1)?.over).then(() => {
      turn.hasStarted = true;
      startedAt = performance.now();
      return job(hurried);
    });
    const end = async (): Promise<void> => {
      const isAwaited = this.#turns.length > 1;
      if (isAwaited && this.#pause) await Promise.race([this.#pause(performance.now() - startedAt), hurried]);
      this.#turns.shift();
    };
    const turn: Turn<Result> = { name, result, hurry, over: result.then(end, end), hasStarted: false };
    this.#turns.push(turn);
    return turn;
  }
}
