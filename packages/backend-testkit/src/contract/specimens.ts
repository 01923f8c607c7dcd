import {
  Check,
  Conditions,
  Counter,
  Events,
  type Exportable,
  type Handle,
  handleOf,
  Histogram,
  Probe,
  SampledProbe,
  type Snapshot,
  TimeSampler,
} from '@vibe/api';
import type { ExportKind, Received } from './types.js';

/** Something to export, of one kind, that knows what the outside should have seen of it. */
export interface Specimen {
  readonly object: Exportable;
  /** Does what an application would. */
  record(): void | Promise<void>;
  /** How many times `record()` was called, going by what the outside has. */
  countIn(received: readonly Received[]): number;
  /** Whether the outside can tell one `record()` from two. */
  readonly isCountable: boolean;
  /** The samplers and listeners that were taken and not released. */
  readonly holds: () => number;
}

const highest = (received: readonly Received[]): number =>
  Math.max(0, ...received.map(({ value }) => Number(value ?? 0)));
const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0);

class Holds {
  count = 0;

  /** The same probe, with its samplers counted. */
  of<T>(probe: SampledProbe<T>): SampledProbe<T> {
    return SampledProbe.of(() => {
      const sampler = probe.create();
      this.count++;
      const release = (): void => {
        this.count--;
        sampler.release?.();
      };
      return { sample: () => sampler.sample(), release };
    });
  }

  on(handle: Handle): Handle {
    this.count++;
    return handleOf(() => {
      this.count--;
      handle.release();
    });
  }
}

function counting(wrap: (counter: Counter, holds: Holds) => Exportable): Specimen {
  const counter = new Counter();
  const holds = new Holds();
  const object = wrap(counter, holds);
  return { object, record: () => counter.increase(), countIn: highest, isCountable: true, holds: () => holds.count };
}

function histogram(): Specimen {
  const object = Histogram.builder().build();
  const holds = new Holds();
  const snapshots = holds.of(object.getSnapshotProbe());
  Object.assign(object, { getSnapshotProbe: () => snapshots });
  return {
    object,
    record: () => object.record(5),
    countIn: (received) => sum(received.map(({ value }) => Number((value as Snapshot | undefined)?.samples ?? 0))),
    isCountable: true,
    holds: () => holds.count,
  };
}

function events(message: string): Specimen {
  const object = Events.builder<string>().withSeverity('CRITICAL').build();
  const holds = new Holds();
  const addListener = object.addListener.bind(object);
  object.addListener = (listener) => holds.on(addListener(listener));
  // Only the first word must come back as it was: the rest may be escaped.
  const hasMessage = (item: Received): boolean => item.message?.includes(message.split(' ')[0]!) === true;
  return {
    object,
    record: () => object.register(message),
    countIn: (received) => received.filter(hasMessage).length || highest(received),
    isCountable: true,
    holds: () => holds.count,
  };
}

function check(): Specimen {
  const counter = new Counter();
  const holds = new Holds();
  const object = Check.builder()
    .whenProbe(holds.of(SampledProbe.over(counter)))
    .is(Conditions.above(0))
    .withSeverity('CRITICAL')
    .build();
  return {
    object,
    record() {
      counter.increase();
      return object.sampleNow();
    },
    countIn: (received) => (received.some(({ message }) => message) ? 1 : highest(received)),
    isCountable: false,
    holds: () => holds.count,
  };
}

export const SPECIMENS: Readonly<Record<ExportKind, (message: string) => Specimen>> = {
  probe: () => counting((counter) => Probe.of(() => counter.read())),
  sampledProbe: () => counting((counter, holds) => holds.of(SampledProbe.over(counter))),
  timeSampler: () =>
    counting((counter, holds) => {
      // Only a flush can make a push backend see it in time; a pull backend needs a helping hand.
      return TimeSampler.forProbe(holds.of(SampledProbe.over(counter)))
        .withInterval('1d')
        .build();
    }),
  histogram,
  events,
  check,
};
