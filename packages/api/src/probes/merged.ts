import { type Duration, toMilliseconds } from '../common/duration.js';
import { isThenable } from '../common/shape.js';
import { contain, reportError } from '../errors/report.js';
import { invalid, VibeError } from '../errors/vibe-error.js';
import { settlesWithin } from '../time/deadline.js';
import { FactoryProbe, FunctionProbe, toProbe, toSampledProbe } from './adapters.js';
import type { Probe } from './probe.js';
import type { SampledProbe } from './sampled-probe.js';
import type {
  IsSync,
  ProbeLike,
  ResultOf,
  Sampler,
  Source,
  SyncProbe,
  SyncSampledProbe,
  ValueOf,
  WindowedSampler,
} from './types.js';

type With<T, K extends string, S> = { [P in keyof T | K]?: P extends K ? ValueOf<S> : T[P & keyof T] };
type StaysSync<Sync, S> = Sync extends true ? IsSync<ResultOf<S>> : false;

export interface MergedProbeBuilder<T = object, Sync = true> {
  add<K extends string, S extends ProbeLike<unknown>>(
    name: K,
    probe: S,
  ): MergedProbeBuilder<With<T, K, S>, StaysSync<Sync, S>>;
  /** How long a read waits for an async member before it leaves that key out. Defaults to 1 second. */
  withTimeout(timeout: Duration): this;
  build(): Sync extends true ? SyncProbe<T> : Probe<T>;
}

export interface MergedSampledProbeBuilder<T = object, Sync = true> {
  add<K extends string, S extends Source<unknown>>(
    name: K,
    probe: S,
  ): MergedSampledProbeBuilder<With<T, K, S>, StaysSync<Sync, S>>;
  /** How long a sample waits for an async member before it leaves that key out. Defaults to 1 second. */
  withTimeout(timeout: Duration): this;
  build(): Sync extends true ? SyncSampledProbe<T> : SampledProbe<T>;
}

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

class MergeBuilder<S, P> {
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

export function mergedProbe(): MergedProbeBuilder {
  return new MergeBuilder(toProbe<unknown>, (probes, timeout) => {
    const members = probes.map(([name, probe]) => new Member(name, () => probe.read(), timeout));
    const areAllTotals = probes.length > 0 && probes.every(([, probe]) => probe.monotonic);
    return new FunctionProbe(() => readAll(members), areAllTotals);
  }) as unknown as MergedProbeBuilder;
}

export function mergedSampledProbe(): MergedSampledProbeBuilder {
  return new MergeBuilder(
    toSampledProbe<unknown>,
    (probes, timeout) => new FactoryProbe(() => mergedSampler(probes, timeout)),
  ) as unknown as MergedSampledProbeBuilder;
}

function mergedSampler(probes: [string, SampledProbe<unknown>][], timeout: number): WindowedSampler<object> {
  const samplers: (WindowedSampler<unknown> | undefined)[] = [];
  const members = probes.map(([name, probe], i) => {
    const sampler = (): Sampler<unknown> => (samplers[i] ??= probe.create());
    const member = new Member(name, () => sampler().sample(), timeout);
    contain(member.source, sampler);
    return member;
  });
  return {
    get isFilling() {
      return samplers.some((sampler) => sampler?.isFilling);
    },
    sample: () => readAll(members),
    release: () => members.forEach(({ source }, i) => contain(source, () => samplers[i]?.release?.())),
  };
}
