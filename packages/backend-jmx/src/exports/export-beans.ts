import { TimeSampler, TimeSlice, VibeError } from '@vibe/api';
import type { BackendHandle, SampledProbe, Target, Value } from '@vibe/api';
import { type Flush, settlesWithin } from '@vibe/api/backend';
import { JmxError } from '../errors.js';
import type { MBean } from '../server/bean.js';
import type { MBeanServer } from '../server/mbean-server.js';
import { nameOf } from './naming.js';
import { PROBE_TIMEOUT_MS, SamplerBean } from './probe-beans.js';

/** Keeps a bean registered for each export. */
export class ExportBeans {
  readonly #server: MBeanServer;
  readonly #sampled = new Set<TimeSampler<Value>>();

  constructor(server: MBeanServer) {
    this.#server = server;
  }

  add(target: Target, bean: MBean): BackendHandle {
    const name = nameOf(target);
    try {
      const registration = this.#server.register(name, bean);
      return { release: () => registration.unregister() };
    } catch (error) {
      if (!(error instanceof JmxError && error.kind === 'INSTANCE_EXISTS')) throw error;
      const message = `The MBean name ${String(name)} is taken, so this export is left out. Give it another path or tag.`;
      throw new VibeError('VIBE_DUPLICATE_EXPORT', message);
    }
  }

  addSampled(target: Target, probe: SampledProbe<Value>, intervalMs: number): BackendHandle {
    const sampler = TimeSampler.forProbe(probe).withInterval(intervalMs).withName(target.path).build();
    const handle = this.add(target, new SamplerBean(target, sampler, 'vibe.SampledProbe'));
    this.#sampled.add(sampler);
    return {
      release: () => {
        handle.release();
        this.#sampled.delete(sampler);
      },
    };
  }

  /** Samples the sampled probes out of turn. All other beans are current whenever they are read. */
  async sampleNow(flush: Flush | undefined): Promise<void> {
    const answers: Promise<void>[] = [];
    const slice = new TimeSlice();
    for (const sampler of this.#sampled) {
      answers.push(sampler.sampleNow(flush));
      if (slice.isOver()) await slice.next();
    }
    // The sampler reports a probe that does not answer.
    if (answers.length > 0) await settlesWithin(Promise.all(answers), PROBE_TIMEOUT_MS, true);
  }
}
