import { processWide } from '../common/process-wide.js';
import { inBackground } from './background.js';
import { catchUpTo, now, type Turn } from './clock.js';
import { LONGEST_TIMEOUT_MS } from './deadline.js';
import { realSetImmediate, TimeSlice } from './time-slice.js';

export interface Task {
  /** Must not throw. */
  run(turn: Turn): void;
}

/** Set while only Vibe keeps the process going. A probe that ran then could open again what the application closed. */
export const pause = processWide('schedulePause', () => ({ isOn: false }));

const PAUSE_RECHECK_MS = 10;

/** The tasks of one interval, and the one timer that they share. */
export class Schedule {
  // Kept apart for each setTimeout, so that a test's fake timers and the real ones never share a timer.
  static readonly #all = new WeakMap<typeof setTimeout, Map<number, Schedule>>();

  static every(interval: number): Schedule {
    let siblings = Schedule.#all.get(setTimeout);
    if (!siblings) Schedule.#all.set(setTimeout, (siblings = new Map<number, Schedule>()));
    let schedule = siblings.get(interval);
    if (!schedule) siblings.set(interval, (schedule = new Schedule(interval, () => siblings.delete(interval))));
    return schedule;
  }

  readonly #interval: number;
  readonly #onEmpty: () => void;
  readonly #setTimeout = setTimeout;
  readonly #clearTimeout = clearTimeout;
  readonly #setImmediate = globalThis.setImmediate ?? realSetImmediate;
  /** Each task, with the time at which it was added. */
  readonly #tasks = new Map<Task, number>();
  /** The tasks that still wait for their first run. */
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
    const time = now();
    // A round that is long overdue has lost its timer, as happens when a test clears them all.
    const isIdle = this.#tasks.size === 0 || time > this.#plannedAt + this.#interval;
    if (isIdle || this.#newcomers.size === 0) {
      this.#clearTimeout.call(undefined, this.#newcomerTimer);
      this.#newcomerTimer = this.#after(0, () => this.#runNewcomers());
    }
    if (isIdle) this.#planRound(0);
    this.#tasks.set(task, Math.floor(time));
    this.#newcomers.add(task);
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
    const timer = inBackground(() => this.#setTimeout.call(undefined, callback, delay));
    // Under jsdom a timer is a number.
    timer.unref?.();
    return timer;
  }

  #runNewcomers(): void {
    const run = (task: Task, turn: Turn): void => {
      this.#newcomers.delete(task);
      task.run(turn);
    };
    this.#inSlices(this.#newcomers.values(), run);
  }

  /** The wall clock only picks the next round. The wait is monotonic, so a jump moves one round at most. */
  #planRound(shortestWait: number): void {
    const interval = this.#interval;
    let wait = interval - (Date.now() % interval);
    if (wait < shortestWait) wait += interval;
    const due = now() + wait;
    const inStep = this.#plannedAt + interval;
    this.#plannedAt = Math.abs(due - inStep) <= 2 ? inStep : Math.floor(due);
    this.#clearTimeout.call(undefined, this.#roundTimer);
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
    const run = ([task, addedAt]: [Task, number], turn: Turn): void => {
      if (plannedAt - addedAt >= this.#interval / 2 && !this.#newcomers.has(task)) task.run(turn);
    };
    this.#inSlices(this.#tasks.entries(), run, () => (this.#isInRound = false), plannedAt);
  }

  #inSlices<T>(
    items: Iterator<T>,
    run: (item: T, turn: Turn) => void,
    onDone?: () => void,
    plannedAt = -Infinity,
  ): void {
    const goOn = (): void => this.#inSlices(items, run, onDone, plannedAt);
    if (pause.isOn) return void this.#after(PAUSE_RECHECK_MS, goOn);
    const slice = new TimeSlice();
    // A round that is on time has its planned time. Otherwise a millisecond of jitter would decide whether a
    // one-minute window holds six ten-second samples or seven.
    const isOnTime = now() - plannedAt <= this.#interval / 100;
    const turn = { at: isOnTime ? plannedAt : now(), interval: this.#interval };
    for (let next = items.next(); !next.done; next = items.next()) {
      run(next.value, turn);
      if (slice.isOver()) return void this.#setImmediate.call(undefined, goOn);
    }
    onDone?.();
  }
}
