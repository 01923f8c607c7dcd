import { type BackendHandle, handleOf, type Probe, SampledProbe, TimeSlice, type Value } from '@vibe/api';
import { settlesWithin, type WorkerNotes } from '@vibe/api/backend';
import type { ProcessMetrics } from '../process/process-metrics.js';
import type { Contribution } from './contribution.js';
import type { Contributor, ForeignFamily } from './family.js';
import { LABEL } from './messages.js';

/** A registry's `collect()` may be costly, so it is not asked as often as a group samples. */
const LONGEST_INTERVAL_MS = 5000;

interface Worker {
  readonly id: string;
  readonly notes: Probe<Value>;
}

export interface OwnSeries {
  readonly contributions: readonly Contribution[];
  readonly processMetrics: ProcessMetrics | undefined;
  readonly interval: number;
  readonly probeTimeout: number;
}

/** In a group, every worker has registries and process metrics of its own. The hub serves each's under a label `worker`. */
export class Workers implements WorkerNotes, Contributor {
  readonly name = "The workers' registries and process metrics";
  readonly probe: SampledProbe<string>;
  readonly #workers = new Set<Worker>();

  constructor(own: OwnSeries) {
    this.probe = SampledProbe.of(() => {
      let latest: { readonly askedAt: number; readonly text: Promise<string> } | undefined;
      own.processMetrics?.start();
      return {
        sample() {
          const askedAt = performance.now();
          const isFresh = latest && askedAt - latest.askedAt < Math.min(own.interval, LONGEST_INTERVAL_MS);
          return (latest = isFresh ? latest! : { askedAt, text: write(own) }).text;
        },
        release: () => own.processMetrics?.stop(),
      };
    });
  }

  accept(id: string, notes: Probe<Value>): BackendHandle {
    const worker = { id, notes };
    this.#workers.add(worker);
    return handleOf(() => this.#workers.delete(worker));
  }

  async collect(): Promise<ForeignFamily[]> {
    const merged = new Map<string, ForeignFamily>();
    const slice = new TimeSlice();
    for (const { id, notes } of this.#workers) {
      const text = await notes.read();
      for (const family of typeof text === 'string' ? (JSON.parse(text) as ForeignFamily[]) : []) {
        const all = merged.get(family.name) ?? { ...family, samples: [] };
        merged.set(family.name, all);
        // The types differ only while a reload changes one.
        if (all.type !== family.type) continue;
        for (const sample of family.samples) {
          all.samples.push({ ...sample, labels: withWorker(sample.labels, id), value: Number(sample.value) });
          if (all.samples.length % 64 === 0 && slice.isOver()) await slice.next();
        }
      }
    }
    return [...merged.values()];
  }
}

async function write({ contributions, probeTimeout }: OwnSeries): Promise<string> {
  const answers = contributions.map((contribution) => contribution.ask(probeTimeout));
  await settlesWithin(Promise.all(answers.map(({ complete }) => complete)), probeTimeout, false);
  const families = new Map<string, ForeignFamily>();
  for (const { handOut } of answers)
    await handOut((family) => !families.has(family.name) && families.set(family.name, family));
  // JSON has neither NaN nor infinities.
  return JSON.stringify([...families.values()], (_, it: unknown) =>
    typeof it === 'number' && !Number.isFinite(it) ? `${it}` : it,
  );
}

function withWorker(labels: string, id: string): string {
  const others = labels.replace(LABEL, (pair, name) => (name === 'worker' ? `user_${pair}` : pair));
  return `${others}${others && ','}worker="${id}"`;
}
