import { TimeSampler, type Handle, type Histogram, type HistogramSnapshot, type Target } from '@vibe/api';
import type { MBean, MBeanAttributeInfo, MBeanInfo } from '../server/bean.js';
import { sharedInfo } from './shared-info.js';

const FIGURES = {
  total: 'their sum',
  average: 'their average',
  min: 'the smallest',
  max: 'the largest',
  deviation: 'their standard deviation',
};

/** A histogram or timer: its figures since it was made, and those of the last interval as `recent`. */
export class HistogramBean implements MBean {
  readonly #target: Target;
  readonly #histogram: Histogram;
  readonly #intervals: TimeSampler<HistogramSnapshot>;
  #running: Handle | undefined;
  #snapshot: Readonly<Record<string, unknown>> = {};
  #info: MBeanInfo | undefined;

  constructor(target: Target, histogram: Histogram, intervalMs: number) {
    this.#target = target;
    this.#histogram = histogram;
    this.#intervals = TimeSampler.forProbe(histogram.getSnapshotProbe())
      .withInterval(intervalMs)
      .withName(target.path)
      .build();
  }

  onRegister(): void {
    this.#running = this.#intervals.start();
  }

  onUnregister(): void {
    this.#running?.release();
  }

  refresh(): void {
    this.#snapshot = this.#histogram.read();
  }

  getAttribute(name: string): unknown {
    return name === 'recent' ? this.#intervals.lastSample?.value : this.#snapshot[name];
  }

  getMBeanInfo(): MBeanInfo {
    if (this.#info) return this.#info;
    const histogram = this.#histogram;
    const { path, description = path, unit } = this.#target;
    const className = 'time' in histogram ? 'vibe.Timer' : 'vibe.Histogram';
    const facts = {
      className,
      description,
      unit,
      percentiles: histogram.percentiles,
      hasBuckets: 'buckets' in histogram.read(),
    };
    return (this.#info = sharedInfo([facts], () => describe(facts)));
  }
}

interface Facts {
  readonly className: string;
  readonly description: string;
  readonly unit: string | undefined;
  readonly percentiles: readonly number[];
  readonly hasBuckets: boolean;
}

function describe({ className, description, unit, percentiles, hasBuckets }: Facts): MBeanInfo {
  const figure = (name: string, meaning: string): MBeanAttributeInfo => ({
    name,
    type: 'double',
    description: `${description}: ${meaning}`,
    unit,
    nullable: true,
    monotonic: name === 'samples' || name === 'total',
  });
  const figures = [
    { ...figure('samples', 'how many were recorded'), unit: undefined },
    ...Object.entries(FIGURES).map(([name, meaning]) => figure(name, meaning)),
    ...percentiles.map((rank) => figure(`p${rank}`.replace('.', '_'), `percentile ${rank}`)),
  ];
  if (hasBuckets) {
    figures.push({
      name: 'buckets',
      type: 'object',
      description: `${description}: how many were at most each bound`,
    });
  }
  const items = Object.fromEntries(figures.map(({ name, type }) => [name, type]));
  const recent: MBeanAttributeInfo = {
    name: 'recent',
    type: { kind: 'composite', name: 'vibe.HistogramSnapshot', items },
    description: `${description}: the last whole interval`,
    unit,
  };
  return {
    className,
    description,
    attributes: [...figures, recent],
  };
}
