import { requirePriority } from '../config/settings.js';
import { figuresOf } from './figures.js';
import type { Point } from './point.js';
import type { Registry } from './registry.js';
import type { MeasurePoint, PointFigures } from './types.js';
import { editableUserData, setUserData } from './user-data.js';

/** What users hold of a point. It goes by the name, so it stays good when a load replaces the points. */
export class PointHandle implements MeasurePoint {
  readonly name: string;
  readonly #registry: Registry;

  constructor(registry: Registry, name: string) {
    this.name = name;
    this.#registry = registry;
  }

  get priority(): number {
    return this.#point.priority;
  }

  set priority(priority: number) {
    this.#point.priority = requirePriority(priority, "A point's priority");
  }

  get userData(): Record<string, unknown> {
    return editableUserData(() => this.#point);
  }

  set userData(userData: object) {
    setUserData(this.#point, userData);
  }

  read(): PointFigures {
    return figuresOf(this.#point, this.#registry.withDeviation);
  }

  reset(): void {
    this.#registry.reset(this.#point);
  }

  get #point(): Point {
    return this.#registry.get(this.name);
  }
}
