import { reportError } from '../errors/report.js';
import { invalid } from '../errors/vibe-error.js';
import { BaseProbe } from './adapters.js';

/** A level that the application sets. It starts at 0. An amount that is not finite is reported, and changes nothing. */
export class Gauge extends BaseProbe<number> {
  #level = 0;

  set(value: number): void {
    if (isAmount(value)) this.#level = value;
  }

  increase(by = 1): void {
    if (isAmount(by)) this.#level += by;
  }

  decrease(by = 1): void {
    if (isAmount(by)) this.#level -= by;
  }

  read(): number {
    return this.#level;
  }
}

function isAmount(value: number): boolean {
  if (Number.isFinite(value)) return true;
  reportError(invalid('the amount', 'a finite number', value), 'Gauge');
  return false;
}
