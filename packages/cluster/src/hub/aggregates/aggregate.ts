import { type Export, type Exportable, reportError, type Vibe } from '@vibe/api';
import type { Definition } from '../../protocol/messages.js';
import type { Worker } from '../roster.js';

/** One member's part in an aggregate. */
export interface Share {
  /** Throws if the update is damaged. */
  apply(update: unknown): void;
  leave?(): void;
}

/** One series of the group, made of what its members send. */
export interface Aggregate {
  /** Whether it has anything to show with no members. */
  readonly outlivesMembers: boolean;
  join(worker: Worker): Share;
  /** Exports it to the hub's backends. */
  show(): void;
  hide(): void;
  /** It is not coming back. */
  forget?(): void;
}

/** Gives nothing where the name is taken, which is reported. */
export function exportAs(vibe: Vibe, definition: Definition, object: Exportable): Export<unknown> | undefined {
  const { path, tags, description, unit } = definition;
  try {
    const draft = vibe.export(object).at(path).withTags(tags);
    if (description !== undefined) draft.withDescription(description);
    if (unit !== undefined) draft.withUnit(unit);
    return draft.done();
  } catch (error) {
    return void reportError(error, `The hub, exporting ${path}`);
  }
}

/** An aggregate that is one export, whoever its members are. */
export abstract class SingleAggregate implements Aggregate {
  readonly outlivesMembers = true;
  protected abstract readonly exported: Exportable;
  #export: Export<unknown> | undefined;

  constructor(
    private readonly vibe: Vibe,
    protected readonly definition: Definition,
  ) {}

  abstract join(worker: Worker): Share;

  show(): void {
    this.#export = exportAs(this.vibe, this.definition, this.exported);
  }

  hide(): void {
    this.#export?.remove();
  }
}
