import type { ExportBacklog } from '../backend/vibe-backend.js';
import { inBackground } from '../time/background.js';
import { now } from '../time/clock.js';
import { realSetImmediate, TimeSlice } from '../time/time-slice.js';

/** Must not throw. */
type Step<T> = (item: T) => void;

/** This many series come or go at once. Only what a burst has beyond them is put off. */
const BURST = 128;
const BURST_MS = 50;
/** Past this, a loop that never yields does the oldest work itself. */
const MOST_STEPS = 250_000;

/** The work of handing series to backends and of taking them back. For each path it is done in the order given. */
export class SeriesBacklog implements ExportBacklog {
  /** A step and its item in turn, so that putting one off makes no object. */
  #work: unknown[] = [];
  #head = 0;
  /** How many steps are under way. */
  #depth = 0;
  readonly #paths = new Set<string>();
  #catchingUp: Promise<void> | undefined;
  #burst = { startedAt: -Infinity, left: 0 };

  /** `isAccepted` says whether all the backends can do with being told late. */
  constructor(private readonly isAccepted: () => boolean) {}

  get isEmpty(): boolean {
    return this.#head === this.#work.length;
  }

  runNow<T>(path: string, step: Step<T>, item: T): void {
    this.finish(path);
    inBackground(() => step(item));
  }

  /** If that many steps are to come, even the first are put off, as they would add to the stall of planning all. */
  expect(steps: number): void {
    if (steps > BURST) this.#burst = { startedAt: now(), left: 0 };
  }

  /** For what loses nothing by waiting. */
  runSoon<T>(path: string, step: Step<T>, item: T): void {
    if (this.isAccepted() && (!this.isEmpty || this.#isInBurst())) this.runLater(path, step, item);
    else this.runNow(path, step, item);
  }

  runLater<T>(path: string, step: Step<T>, item: T): void {
    if (this.isEmpty) inBackground(() => realSetImmediate(() => void this.catchUp()));
    this.#paths.add(path);
    if (this.#work.push(step, item) - this.#head > 2 * MOST_STEPS) inBackground(() => this.#step());
  }

  /** Makes sure that nothing is left to do for this path. */
  finish(path: string): void {
    if (this.#paths.has(path)) this.#stepToTheEnd();
  }

  /** A backend that is being handed a series must not be handed the next meanwhile. */
  catchUpNow(): void {
    if (this.#depth === 0 && !this.isEmpty) this.#stepToTheEnd();
  }

  /** The first slice is done before it returns. */
  async catchUp(): Promise<void> {
    while (!this.isEmpty) {
      await (this.#catchingUp ??= inBackground(() => this.#workInSlices()).finally(
        () => (this.#catchingUp = undefined),
      ));
    }
  }

  async #workInSlices(): Promise<void> {
    for (const slice = new TimeSlice(); !this.isEmpty; this.#step()) if (slice.isOver()) await slice.next();
  }

  #stepToTheEnd(): void {
    inBackground(() => {
      while (!this.isEmpty) this.#step();
    });
  }

  #step(): void {
    if (this.isEmpty) return;
    const [step, item] = [this.#work[this.#head++] as Step<unknown>, this.#work[this.#head++]];
    if (this.isEmpty) this.#paths.clear();
    if (this.isEmpty || this.#head > 2 * MOST_STEPS) {
      this.#work = this.#work.slice(this.#head);
      this.#head = 0;
    }
    this.#depth++;
    step(item);
    this.#depth--;
  }

  #isInBurst(): boolean {
    const time = now();
    // The clock runs backwards when a test swaps it.
    if (Math.abs(time - this.#burst.startedAt) >= BURST_MS) this.#burst = { startedAt: time, left: BURST };
    return this.#burst.left-- <= 0;
  }
}
