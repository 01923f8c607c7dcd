import {
  type Histogram,
  PushBackend,
  type PushBackendOptions,
  type SampleKind,
  type Target,
  type Writer,
} from '@vibe/api';
import { counted } from '@vibe/api/backend';

/** Samples a member's exports on its interval. Each export's writer is put in `writers` before it is handed over. */
export class Sampling extends PushBackend {
  static readonly writers = new WeakMap<Target, Writer<never>>();
  readonly #destination: string;

  constructor(options: PushBackendOptions & { readonly destination: string }) {
    super({ ...options, everyCheckAsEvents: true });
    this.#destination = options.destination;
  }

  /** The next export of the histogram goes on from here. */
  leaveOutThePast(histogram: Histogram): void {
    const sampler = counted(histogram).getCountsProbe().resume?.(this.#destination);
    sampler?.sample();
    sampler?.release?.();
  }

  protected override openSamples(target: Target, kind: SampleKind): Writer<unknown> | undefined {
    return kind === 'check' ? undefined : this.#writerOf(target);
  }

  protected override openCounts(target: Target): Writer<unknown> {
    return this.#writerOf(target);
  }

  protected override openEvents(target: Target): Writer<unknown> {
    return this.#writerOf(target);
  }

  #writerOf(target: Target): Writer<unknown> {
    return Sampling.writers.get(target) as Writer<unknown>;
  }
}
