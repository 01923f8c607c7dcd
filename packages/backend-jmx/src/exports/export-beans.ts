import { TimeSlice, VibeError, type BackendHandle, type Target } from '@vibe/api';
import type { MBean } from '../server/bean.js';
import type { MBeanServer } from '../server/mbean-server.js';
import { withDeadline } from '../server/members.js';
import { nameOf } from './naming.js';
import { PROBE_TIMEOUT_MS, SampledProbeBean } from './probe-beans.js';

/** Keeps a bean registered for each export. */
export class ExportBeans {
  readonly #server: MBeanServer;
  readonly #sampled = new Set<SampledProbeBean>();

  constructor(server: MBeanServer) {
    this.#server = server;
  }

  add(target: Target, bean: MBean): BackendHandle {
    const name = nameOf(target);
    if (this.#server.isRegistered(name)) {
      const message = `The MBean name ${String(name)} is taken, so this export is left out. Give it another path or tag.`;
      throw new VibeError('VIBE_DUPLICATE_EXPORT', message);
    }
    const registration = this.#server.register(name, bean);
    if (bean instanceof SampledProbeBean) this.#sampled.add(bean);
    return {
      release: () => {
        registration.unregister();
        this.#sampled.delete(bean as SampledProbeBean);
      },
    };
  }

  /** Samples the sampled probes out of turn. All other beans are current whenever they are read. */
  async sampleNow(): Promise<void> {
    const answers: Promise<void>[] = [];
    const slice = new TimeSlice();
    for (const bean of this.#sampled) {
      answers.push(bean.sampleNow());
      if (slice.isOver()) await slice.next();
    }
    // The sampler reports a probe that does not answer.
    await withDeadline(Promise.all(answers), PROBE_TIMEOUT_MS).catch(() => {});
  }
}
