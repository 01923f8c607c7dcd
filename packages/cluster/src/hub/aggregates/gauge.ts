import type { Export, Value, Vibe } from '@vibe/api';
import type { Definition } from '../../protocol/messages.js';
import { decode, type Encoded } from '../../protocol/values.js';
import type { Worker } from '../roster.js';
import { type Aggregate, exportAs, type Share } from './aggregate.js';
import { combine } from './combine.js';

interface Level {
  readonly worker: Worker;
  value: unknown;
}

/** The levels that make one series, and its export while it is shown. */
interface Line {
  readonly levels: Set<Level>;
  export?: Export<unknown> | undefined;
}

/** A series for each worker, since a sum would invent values for ratios and limits. With a rule, one for all. */
export class GaugeAggregate implements Aggregate {
  readonly outlivesMembers = false;
  readonly #vibe: Vibe;
  readonly #definition: Definition;
  /** By slot, or with a rule the only one. */
  readonly #lines = new Map<number | undefined, Line>();
  #isShown = false;

  constructor(vibe: Vibe, definition: Definition) {
    this.#vibe = vibe;
    this.#definition = definition;
  }

  join(worker: Worker): Share {
    const slot = this.#definition.rule ? undefined : worker.seat.slot;
    const level: Level = { worker, value: undefined };
    const line = this.#lines.get(slot) ?? { levels: new Set() };
    line.levels.add(level);
    this.#lines.set(slot, line);
    if (this.#isShown && line.levels.size === 1) this.#export(slot, line);
    return {
      apply: (update) => void (level.value = decode(update as Encoded)),
      leave: () => {
        if (line.levels.size === 1) {
          // While it still has its level, for the last sample that a removal takes.
          line.export?.remove();
          this.#lines.delete(slot);
        }
        line.levels.delete(level);
      },
    };
  }

  show(): void {
    this.#isShown = true;
    for (const [slot, line] of this.#lines) this.#export(slot, line);
  }

  hide(): void {
    this.#isShown = false;
    for (const line of this.#lines.values()) line.export?.remove();
  }

  #export(slot: number | undefined, line: Line): void {
    const definition = this.#definition;
    const read = (): Value | undefined => {
      const values = [...line.levels].flatMap(({ worker, value }) => (worker.isLive ? [value] : []));
      return (definition.rule ? combine(definition.rule, values) : values.at(-1)) as Value | undefined;
    };
    const { worker: own, ...others } = definition.tags;
    const tags = { ...others, ...(own !== undefined && { user_worker: own }), worker: `${slot}` };
    line.export = exportAs(this.#vibe, slot === undefined ? definition : { ...definition, tags }, read);
  }
}
