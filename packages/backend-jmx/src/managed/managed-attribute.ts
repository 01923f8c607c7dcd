import { isThenable } from '@vibe/api/backend';
import type { AttributeChange, MBeanAttributeInfo } from '../server/bean.js';
import { withDeadline } from '../server/members.js';
import { typeOf, type MBeanValue } from '../server/types.js';
import { conform } from '../server/values.js';
import type { BoundAttribute } from './members.js';

/** How long to wait for a reading that no client asked for: one that finds a type, or describes a change. */
const GLANCE_MS = 1000;

/** One attribute of a managed object: its cache, and its type if that is learnt from its value. */
export class ManagedAttributeState {
  info: MBeanAttributeInfo;
  readonly #bound: BoundAttribute;
  readonly #onTypeLearnt: () => void;
  #isTyped: boolean;
  #cached: { readonly value: unknown; readonly until: number } | undefined;

  constructor(bound: BoundAttribute, onTypeLearnt: () => void) {
    this.info = bound.info;
    this.#bound = bound;
    this.#isTyped = bound.isTyped;
    this.#onTypeLearnt = onTypeLearnt;
  }

  async learnType(): Promise<void> {
    if (!this.#isTyped) await this.#glance();
  }

  read(): unknown {
    if (this.#cached && performance.now() < this.#cached.until) return this.#cached.value;
    const answer = this.#bound.get();
    // A real promise, as some thenables do their work anew at each `then`.
    const value = isThenable(answer)
      ? Promise.resolve(answer).then((late) => this.#noteType(late))
      : this.#noteType(answer);
    const { cacheMs } = this.#bound;
    if (cacheMs === undefined) return value;
    const cached = (this.#cached = { value, until: performance.now() + cacheMs });
    if (isThenable(value)) {
      value.then(undefined, () => {
        if (this.#cached === cached) this.#cached = undefined;
      });
    }
    return value;
  }

  async write(value: MBeanValue): Promise<AttributeChange> {
    const before = await this.#glance();
    // A `long` arrives as a number where that is exact, and the object may count in bigints.
    const keepsBigint = before?.isBigint && typeof value === 'number' && this.info.type !== 'double';
    try {
      await this.#bound.set(keepsBigint ? BigInt(value) : value);
    } finally {
      this.#cached = undefined;
    }
    // Read again, as a setter may round or limit what it is given.
    const after = (await this.#glance()) ?? { value };
    return { attribute: this.info.name, type: this.info.type, oldValue: before?.value ?? null, newValue: after.value };
  }

  /** A copy of the value, if there is one to be had soon. */
  async #glance(): Promise<{ value: MBeanValue; isBigint: boolean } | undefined> {
    if (!this.info.readable) return undefined;
    try {
      const answer = this.read();
      const value = isThenable(answer) ? await withDeadline(answer, GLANCE_MS) : answer;
      return { value: conform(this.info.type, value), isBigint: typeof value === 'bigint' };
    } catch {
      return undefined; // The client that reads the attribute gets the error.
    }
  }

  #noteType(value: unknown): unknown {
    if (this.#isTyped || value == null) return value;
    this.#isTyped = true;
    this.info = { ...this.info, type: typeOf(value) };
    this.#onTypeLearnt();
    return value;
  }
}
