import { type Duration, toMilliseconds } from '../time/duration.js';
import { isThenable } from '../common/shape.js';
import { contain, reportError } from '../errors/report.js';
import { invalid, VibeError } from '../errors/vibe-error.js';
import { History } from '../operations/history.js';
import type { Turn } from '../time/clock.js';
import { settlesWithin } from '../time/deadline.js';
import { type Link, openSampler, requestedTurn, sampleAt } from './samplers.js';
import type { IsSync, ProbeShape, ResultOf, SampledProbeShape, ValueOf } from './types.js';

export type With<T, K extends string, S> = { [P in keyof T | K]?: P extends K ? ValueOf<S> : T[P & keyof T] };
export type StaysSync<Sync, S> = Sync extends true ? IsSync<ResultOf<S>> : false;

/** One key of a merged probe. It fails alone. */
class Member {
  #answer: Promise<unknown> | undefined;
  readonly source: string;

  constructor(
    readonly name: string,
    private readonly ask: () => unknown,
    private readonly timeout: number,
  ) {
    this.source = `The member "${name}" of a merged probe`;
  }

  read(): unknown {
    try {
      // A member that has not answered is not asked again.
      if (this.#answer) return this.#answer;
      const result = this.ask();
      return isThenable(result) ? (this.#answer = this.#awaitInTime(Promise.resolve(result))) : result;
    } catch (error) {
      return reportError(error, this.source);
    }
  }

  async #awaitInTime(result: Promise<unknown>): Promise<unknown> {
    const answer = result.catch((error) => reportError(error, this.source)).finally(() => (this.#answer = undefined));
    if (await settlesWithin(answer, this.timeout, false)) return answer;
    const message = `no answer within ${this.timeout} ms; withTimeout() allows more`;
    return reportError(new VibeError('VIBE_TIMEOUT', message), this.source);
  }
}

function readAll(members: readonly Member[]): object | Promise<object> {
  const toSnapshot = (values: unknown[]): object =>
    Object.fromEntries(members.flatMap(({ name }, i) => (values[i] == null ? [] : [[name, values[i]]])));
  const results = members.map((member) => member.read());
  return results.some(isThenable) ? Promise.all(results).then(toSnapshot) : toSnapshot(results);
}

export class MergeBuilder<S, P> {
  readonly #probes = new Map<string, P>();
  #timeout = 1000;

  constructor(
    private readonly adapt: (source: S) => P,
    private readonly merge: (probes: [string, P][], timeout: number) => object,
  ) {}

  add(name: string, source: S): this {
    if (typeof name !== 'string' || name === '' || this.#probes.has(name)) {
      throw invalid("A merged probe's key", 'a string that is neither empty nor taken', name);
    }
    this.#probes.set(name, this.adapt(source));
    return this;
  }

  withTimeout(timeout: Duration): this {
    this.#timeout = toMilliseconds(timeout, "A merged probe's timeout");
    return this;
  }

  build(): object {
    return this.merge([...this.#probes], this.#timeout);
  }
}

export function mergedReader(probes: [string, ProbeShape<unknown>][], timeout: number): () => object {
  const members = probes.map(([name, probe]) => new Member(name, () => probe.read(), timeout));
  return () => readAll(members);
}

export function mergedSampler(
  probes: [string, SampledProbeShape<unknown>][],
  timeout: number,
  destination?: string,
): Link<object> {
  const samplers: (Link<unknown> | undefined)[] = [];
  let turn: Turn;
  const members = probes.map(([name, probe], i) => {
    const sampler = (): Link<unknown> => (samplers[i] ??= openSampler(probe, destination));
    const member = new Member(name, () => sampleAt(sampler(), turn), timeout);
    contain(member.source, sampler);
    return member;
  });
  const sampleAll = (at: Turn): ReturnType<typeof readAll> => ((turn = at), readAll(members));
  return {
    history: new History({}, () => samplers.map((sampler) => sampler?.history)),
    sample: () => sampleAll(requestedTurn()),
    sampleAt: sampleAll,
    release: () => members.forEach(({ source }, i) => contain(source, () => samplers[i]?.release?.())),
  };
}
