import { reportError } from '../errors/report.js';
import { invalid } from '../errors/vibe-error.js';
import { BaseProbe } from './adapters.js';

/** A total that only grows, such as the requests served. For a level that also falls, use a `Gauge`. */
export class Counter extends BaseProbe<number> {
  #total = 0;

  get monotonic(): true {
    return true;
  }

  /** An amount that is negative or not finite is reported, and changes nothing. */
  increase(by = 1): void {
    if (Number.isFinite(by) && by >= 0) this.#total += by;
    else reportError(invalid('the amount', 'a finite number of 0 or more', by), 'Counter');
  }

  read(): number {
    return this.#total;
  }
}
