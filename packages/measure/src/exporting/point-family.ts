import { Family, type Handle, handleOf, invalidArgument, type Vibe } from '@vibe/api';
import type { Point } from '../points/point.js';
import type { PointWatcher, Registry } from '../points/registry.js';
import { PointSeries } from './point-series.js';

/**
 * One family for all the exports of a factory. Its members outlive an export, because each knows what the backends
 * have been sent, should the points be exported again.
 */
export class PointFamily implements PointWatcher {
  readonly #registry: Registry;
  // The points have a limit of their own.
  readonly #family = Family.of(['name'], ({ name }) => this.#seriesOf(name), { limit: Infinity });
  #exports = 0;

  constructor(registry: Registry) {
    this.#registry = registry;
  }

  exportTo(vibe: Vibe): Handle {
    if (typeof (vibe as Partial<Vibe> | undefined)?.export !== 'function') {
      throw invalidArgument('What the points are exported to', 'a Vibe', vibe);
    }
    const exported = vibe
      .export(this.#family)
      .at('measure')
      .withUnit('milliseconds')
      .withDescription('The time taken at each measure point')
      .done();
    if (this.#exports++ === 0) {
      this.#registry.watcher = this;
      for (const point of this.#registry.all()) this.add(point);
    }
    return handleOf(() => {
      exported.remove();
      this.#exports--;
    });
  }

  add(point: Point): void {
    if (this.#exports > 0) this.#family.withValues(point.name);
  }

  remove(point: Point): void {
    point.series?.end();
    this.#family.remove({ name: point.name });
    point.series = undefined;
  }

  #seriesOf(name: string): PointSeries {
    const point = this.#registry.get(name);
    return (point.series = new PointSeries(point));
  }
}
