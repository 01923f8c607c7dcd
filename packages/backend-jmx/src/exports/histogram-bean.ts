import { TimeSampler, type Handle, type Histogram, type HistogramSnapshot, type Target } from '@vibe/api';
import type { MBean, MBeanAttributeInfo, MBeanInfo } from '../server/bean.js';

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
    return (this.#info ??= this.#describe());
  }

  #describe(): MBeanInfo {
    const { path, description = path, unit } = this.#target;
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
      ...this.#histogram.percentiles.map((rank) => figure(`p${rank}`.replace('.', '_'), `percentile ${rank}`)),
    ];
    if (this.#histogram.read().buckets) {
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
      className: 'time' in this.#histogram ? 'vibe.Timer' : 'vibe.Histogram',
      description,
      attributes: [...figures, recent],
    };
  }
}
