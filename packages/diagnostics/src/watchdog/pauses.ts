import { performance, type PerformanceEntry, PerformanceObserver } from 'node:perf_hooks';

/** The garbage collector's recent pauses. Node tells of each one in the turn of the loop that follows it. */
export class Pauses {
  #entries: PerformanceEntry[] = [];
  readonly #observer = new PerformanceObserver((list) => this.#add(list.getEntries()));

  constructor() {
    this.#observer.observe({ entryTypes: ['gc'] });
  }

  /** The milliseconds of those that began between two times, which are in epoch milliseconds. */
  between(start: number, end: number): number {
    this.#add((this.#observer as PerformanceObserver & { takeRecords(): PerformanceEntry[] }).takeRecords());
    const [from, to] = [start - performance.timeOrigin, end - performance.timeOrigin];
    return this.#entries.reduce((sum, { startTime: at, duration }) => sum + (at >= from && at < to ? duration : 0), 0);
  }

  forget(): void {
    this.#entries = [];
  }

  stop(): void {
    this.#observer.disconnect();
  }

  #add(entries: readonly PerformanceEntry[]): void {
    for (const entry of entries) this.#entries.push(entry);
  }
}
