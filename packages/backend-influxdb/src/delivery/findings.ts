import { hash } from 'node:crypto';
import type { Anatomy } from '../lines/anatomy.js';

/** So many lines of one shape, refused one by one with none taken, speak for all of that shape. */
export const SAMPLE_SIZE = 8;
/** After this a finding is checked again, as the server may have been mended. */
const TRUSTED_MS = 5 * 60_000;
const MOST_ENTRIES = 10_000;

/** What the server has shown of the lines that it refuses, so that the next round need not search for them again. */
export class Findings {
  /** When each line was last refused alone, by its identity. */
  readonly #lines = new Map<string, number>();
  readonly #shapes = new Map<string, { refused: number; refusedAt: number; takenAt: number }>();

  refusedAlone({ shape, identity }: Anatomy): void {
    remember(this.#lines, keyOf(identity), performance.now());
    const { refused, takenAt } = this.#shapes.get(shape) ?? { refused: 0, takenAt: -Infinity };
    remember(this.#shapes, copyOf(shape), { refused: refused + 1, refusedAt: performance.now(), takenAt });
  }

  taken(shape: string): void {
    remember(this.#shapes, copyOf(shape), { refused: 0, refusedAt: -Infinity, takenAt: performance.now() });
  }

  /** Whether the server takes some lines of this shape, so that the fault is not in the shape. */
  isSound(shape: string): boolean {
    return isRecent(this.#shapes.get(shape)?.takenAt ?? -Infinity);
  }

  /** `refused` if its like was refused lately, and `doubtful` if that was long ago. */
  standingOf({ shape, identity }: Anatomy): 'refused' | 'doubtful' | 'clear' {
    const ofShape = this.#shapes.get(shape);
    if (!ofShape) return 'clear';
    const isShapeBad = ofShape.refused >= SAMPLE_SIZE && !isRecent(ofShape.takenAt);
    const refusedAt = isShapeBad ? ofShape.refusedAt : this.#lines.get(keyOf(identity));
    return refusedAt === undefined ? 'clear' : isRecent(refusedAt) ? 'refused' : 'doubtful';
  }
}

function isRecent(time: number): boolean {
  return performance.now() - time < TRUSTED_MS;
}

/** An identity may hold a whole event. */
function keyOf(identity: string): string {
  return identity.length > 200 ? hash('sha256', identity) : copyOf(identity);
}

/** A slice would keep the text of its whole request in memory. */
function copyOf(text: string): string {
  return Buffer.from(text).toString();
}

function remember<T>(entries: Map<string, T>, key: string, value: T): void {
  entries.delete(key);
  entries.set(key, value);
  if (entries.size > MOST_ENTRIES) entries.delete(entries.keys().next().value!);
}
