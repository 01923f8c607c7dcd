import { whenAnswered } from '../common/shape.js';
import { flatten, type Reading, type Scalar } from '../values/value.js';
import { History } from '../operations/history.js';
import type { Operation } from '../operations/operation.js';
import { Stage } from '../operations/stage.js';
import { now, type Turn } from '../time/clock.js';
import type { ProbeShape, SampledProbeShape, Sampler } from './types.js';

type Answer<T> = ReturnType<Sampler<T>['sample']>;

/** A sampler as a link in a chain of operations. An application's own has neither member. */
export interface Link<T> extends Sampler<T> {
  readonly history?: History;
  /** Like `sample`, at a time that the caller chose. */
  sampleAt?(turn: Turn): Answer<T>;
}

export function sampleAt<T>(link: Link<T>, turn: Turn): Answer<T> {
  return link.sampleAt ? link.sampleAt(turn) : link.sample();
}

/** A new sampler or, given a destination, one that goes on where the last for that destination stopped. */
export function openSampler<T>(probe: SampledProbeShape<T>, destination: string | undefined): Link<T> {
  return destination !== undefined && probe.resume ? probe.resume(destination) : probe.create();
}

/** The turn of a sample that the application takes itself. */
export function requestedTurn(): Turn {
  return { at: now(), interval: Infinity, isRequested: true };
}

/** Reads a total, and notices when its source has started again from zero. */
export class TotalSampler<T> implements Link<T> {
  readonly history = new History({});
  readonly #probe: ProbeShape<T>;
  #last = new Map<string, Scalar>();

  constructor(probe: ProbeShape<T>) {
    this.#probe = probe;
  }

  sample(): Answer<T> {
    return whenAnswered(this.#probe.read(), (value) => {
      const totals = flatten(value as Reading).filter(([, total]) => !Number.isNaN(total));
      if (totals.some(([key, total]) => total < (this.#last.get(key) ?? total))) this.history.noteRestart();
      if (totals.length > 0) this.#last = new Map(totals);
      return value;
    });
  }
}

/** Applies an operation to the samples of another sampler. */
export class AppliedSampler<I, O> implements Link<O> {
  readonly #stage: Stage<NonNullable<I>, O>;
  readonly #input: Link<I>;

  constructor(openInput: () => Link<I>, operation: Operation<NonNullable<I>, O>) {
    // First, so that an operation which throws leaves no input to release.
    this.#stage = new Stage(operation, () => this.#input.history);
    this.#input = openInput();
  }

  get history(): History {
    return this.#stage.history;
  }

  sample(): Answer<O> {
    return this.sampleAt(requestedTurn());
  }

  sampleAt(turn: Turn): Answer<O> {
    const run = (value: I | undefined): O | undefined => this.#stage.run(value as NonNullable<I>, turn);
    const fail = (error: unknown): never => {
      run(undefined);
      throw error;
    };
    let answer;
    try {
      answer = sampleAt(this.#input, turn);
    } catch (error) {
      fail(error);
    }
    return whenAnswered(answer, run, fail);
  }

  release(): void {
    return this.#input.release?.();
  }
}
