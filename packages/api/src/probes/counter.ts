import { SET_TRIPWIRE, tripAll, type Tripwire, type Tripwires, withWire } from '../common/tripwire.js';
import { reportBadArgument, reportDetached } from '../errors/slips.js';
import { BaseProbe } from './probe.js';

/** A total that only grows, such as the requests served. For a level that also falls, use a `Gauge`. */
export class Counter extends BaseProbe<number> {
  #total = 0;
  #wires: Tripwires<Counter>;

  get monotonic(): true {
    return true;
  }

  /** An amount that is negative or not finite is reported, and changes nothing. */
  increase(by = 1): void {
    try {
      if (this.#wires === undefined && Number.isFinite(by) && by >= 0) this.#total += by;
      else Counter.#increaseSlowly(this, by);
    } catch {
      reportDetached(Counter, 'Counter', 'increase');
    }
  }

  read(): number {
    return this.#total;
  }

  /** @internal */
  [SET_TRIPWIRE](wire: Tripwire<Counter>): void {
    this.#wires = withWire(this.#wires, wire);
  }

  // Static, as any private method of the instances would cost each of them a field.
  static #increaseSlowly(counter: Counter, by: number): void {
    if (!(Number.isFinite(by) && by >= 0)) {
      return reportBadArgument(counter, 'Counter', 'the amount', 'a finite number of 0 or more', by);
    }
    const wires = counter.#wires;
    counter.#wires = undefined;
    tripAll(wires, (other) => other.increase(by));
    counter.#total += by;
  }
}
