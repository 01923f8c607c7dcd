import { SET_TRIPWIRE, tripAll, type Tripwire, type Tripwires, withWire } from '../common/tripwire.js';
import { reportError } from '../errors/report.js';
import { isFirstSlip, reportDetached } from '../errors/slips.js';
import { invalid } from '../errors/vibe-error.js';
import { BaseProbe } from './probe.js';

/** A level that the application sets. It starts at 0. An amount that is not finite is reported, and changes nothing. */
export class Gauge extends BaseProbe<number> {
  #level = 0;
  #wires: Tripwires<Gauge>;

  set(value: number): void {
    if (Gauge.#accepts(this, 'set', value)) this.#level = value;
  }

  increase(by = 1): void {
    if (Gauge.#accepts(this, 'increase', by)) this.#level += by;
  }

  decrease(by = 1): void {
    if (Gauge.#accepts(this, 'decrease', by)) this.#level -= by;
  }

  read(): number {
    return this.#level;
  }

  /** @internal */
  [SET_TRIPWIRE](wire: Tripwire<Gauge>): void {
    this.#wires = withWire(this.#wires, wire);
  }

  static #accepts(gauge: Gauge, call: 'set' | 'increase' | 'decrease', amount: number): boolean {
    if (typeof gauge !== 'object' || gauge === null || !(#wires in gauge)) {
      reportDetached(Gauge, 'Gauge', call);
      return false;
    }
    if (!Number.isFinite(amount)) {
      if (isFirstSlip(gauge, call)) reportError(invalid('the amount', 'a finite number', amount), 'Gauge');
      return false;
    }
    if (gauge.#wires !== undefined) Gauge.#trip(gauge, call, amount);
    return true;
  }

  static #trip(gauge: Gauge, call: 'set' | 'increase' | 'decrease', amount: number): void {
    const wires = gauge.#wires;
    gauge.#wires = undefined;
    tripAll(wires, (other) => other[call](amount));
  }
}
