import { catchUpTo, now, pinSampleTime } from './clock.js';
import { LONGEST_TIMEOUT_MS } from './deadline.js';
import { TimeSlice } from './time-slice.js';

export interface Task {
  /** Must not throw. */
  run(): void;
}

/** The tasks of one interval, and the one timer that they share. */
export class Schedule {
  // Kept apart for each setTimeout, so that a test's fake timers and the real ones never share a timer.
  static readonly #all = new WeakMap<typeof setTimeout, Map<number, Schedule>>();

  static every(interval: number): Schedule {
    const siblings = Schedule.#all.get(setTimeout) ?? new Map<number, Schedule>();
    Schedule.#all.set(setTimeout, siblings);
    const schedule = siblings.get(interval) ?? new Schedule(interval, () => siblings.delete(interval));
    siblings.set(interval, schedule);
    return schedule;
  }

  readonly #interval: number;
  readonly #onEmpty: () => void;
  readonly #setTimeout = setTimeout;
  readonly #clearTimeout = clearTimeout;
  readonly #setImmediate = setImmediate;
  /** Each task, with the time at which it was added. */
  readonly #tasks = new Map<Task, number>();
  readonly #newcomers = new Set<Task>();
  #roundTimer: NodeJS.Timeout | undefined;
  #newcomerTimer: NodeJS.Timeout | undefined;
  #isInRound = false;
  /** When the next round is planned, by the monotonic clock. */
  #plannedAt = -Infinity;

  private constructor(interval: number, onEmpty: () => void) {
    this.#interval = interval;
    this.#onEmpty = onEmpty;
  }

  /** Runs the task soon, then on wall-clock multiples of the interval. */
  add(task: Task): void {
    this.#tasks.set(task, now());
    this.#newcomers.add(task);
    this.#newcomerTimer ??= this.#after(0, () => this.#runNewcomers());
    if (this.#tasks.size === 1) this.#planRound(0);
  }

  /** For a task that has just run for another reason. */
  skipFirstRun(task: Task): void {
    this.#newcomers.delete(task);
  }

  remove(task: Task): void {
    this.#newcomers.delete(task);
    this.#tasks.delete(task);
    if (this.#tasks.size > 0) return;
    this.#clearTimeout.call(undefined, this.#roundTimer);
    this.#clearTimeout.call(undefined, this.#newcomerTimer);
    this.#onEmpty();
  }

  #after(delay: number, callback: () => void): NodeJS.Timeout {
    return this.#setTimeout.call(undefined, callback, delay).unref();
  }

  #runNewcomers(): void {
    const run = (task: Task): void => {
      this.#newcomers.delete(task);
      task.run();
    };
    this.#inSlices(this.#newcomers.values(), run, () => (this.#newcomerTimer = undefined));
  }

  /** The wall clock only picks the next round. The wait is monotonic, so a jump moves one round at most. */
  #planRound(shortestWait: number): void {
    const interval = this.#interval;
    let wait = interval - (Date.now() % interval);
    if (wait < shortestWait) wait += interval;
    const due = now() + wait;
    const inStep = this.#plannedAt + interval;
    this.#plannedAt = Math.abs(due - inStep) <= 2 ? inStep : Math.floor(due);
    this.#wait(wait, due);
  }

  #wait(wait: number, due: number): void {
    const part = Math.min(wait, LONGEST_TIMEOUT_MS);
    this.#roundTimer = this.#after(part, () => {
      if (part < wait) return this.#wait(wait - part, due);
      catchUpTo(due);
      this.#runRound();
    });
  }

  #runRound(): void {
    const plannedAt = this.#plannedAt;
    // Half an interval at least: no second round after an early timer, and no burst after a stall.
    this.#planRound(this.#interval / 2);
    if (this.#isInRound) return;
    this.#isInRound = true;
    const run = ([task, addedAt]: [Task, number]): void => {
      if (plannedAt - addedAt >= this.#interval / 2 && !this.#newcomers.has(task)) task.run();
    };
    this.#inSlices(this.#tasks.entries(), run, () => (this.#isInRound = false), plannedAt);
  }

  #inSlices<T>(items: Iterator<T>, run: (item: T) => void, onDone: () => void, plannedAt = -Infinity): void {
    const slice = new TimeSlice();
    const isOnTime = now() - plannedAt <= this.#interval / 100;
    pinSampleTime(isOnTime ? plannedAt : undefined);
    let next = items.next();
    for (; !next.done; next = items.next()) {
      run(next.value);
      if (slice.isOver()) break;
    }
    pinSampleTime(undefined);
    if (next.done) onDone();
    else this.#setImmediate.call(undefined, () => this.#inSlices(items, run, onDone, plannedAt));
  }
}
