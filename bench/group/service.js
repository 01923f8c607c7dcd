// A primary that serves the sum of four workers, with Vibe or with prom-client. See cost.js.
import cluster from 'node:cluster';
import { once } from 'node:events';
import { cpuTime, serve, watchStalls } from '../support/meters.js';
import { BUCKETS_MS, durations, PERCENTILES, TAG_NAMES, tagSets } from '../support/workload.js';

const [library, kind, group] = process.argv.slice(2);
const [WORKERS, COUNTERS, TIMERS, STEPS_A_SECOND] = [4, 10_000, 1000, 50];

const LIBRARIES = {
  async vibe() {
    const { Counter, Family, Timer, Vibe } = await import('@vibe/api');
    const { ClusterBackend } = await import('@vibe/cluster');
    const { PrometheusBackend } = await import('@vibe/backend-prometheus');
    const prometheus = cluster.isPrimary ? PrometheusBackend.builder().withPort(0).build() : undefined;
    const shared = ClusterBackend.builder().withName(group).withBackend(prometheus).build();
    const vibe = Vibe.builder().withBackend(shared).build();
    await vibe.ready();
    if (prometheus) return { port: prometheus.port };
    const builder = kind === 'buckets' ? Timer.builder().withBuckets(...BUCKETS_MS) : Timer.builder();
    const familyAt = (path, create) => vibe.export(Family.of(TAG_NAMES, create)).at(path).done().get();
    const [counters, timers] = [familyAt('jobs', () => new Counter()), familyAt('time', () => builder.build())];
    return { increase: (tags) => counters.with(tags).increase(), record: (tags, ms) => timers.with(tags).record(ms) };
  },

  async 'prom-client'() {
    const { AggregatorRegistry, Counter, Histogram, Summary } = await import('prom-client');
    const registry = new AggregatorRegistry();
    if (cluster.isPrimary) return serve(async (_, response) => response.end(await registry.clusterMetrics()));
    const options = { help: 'Of the benchmark', labelNames: TAG_NAMES };
    const counter = new Counter({ ...options, name: 'jobs_total' });
    const timer =
      kind === 'buckets'
        ? new Histogram({ ...options, name: 'time_seconds', buckets: BUCKETS_MS.map((ms) => ms / 1000) })
        : new Summary({ ...options, name: 'time_seconds', percentiles: PERCENTILES.map((it) => it / 100) });
    return { increase: (tags) => counter.inc(tags), record: (tags, ms) => timer.observe(tags, ms / 1000) };
  },
};

const metrics = await LIBRARIES[library]();
const [sets, values] = [tagSets(COUNTERS), durations(10_007)];
let [step, recorded, increases] = [0, 0, 0];
let churning;
let endWatch;

/** Every series changes once a second, in small steps, so that the stalls are the library's. */
function churn() {
  for (let i = step; i < COUNTERS; i += STEPS_A_SECOND, increases++) metrics.increase(sets[i]);
  for (let i = step; i < TIMERS; i += STEPS_A_SECOND) {
    for (let n = 0; n < 5; n++) metrics.record(sets[i], values[recorded++ % values.length]);
  }
  step = (step + 1) % STEPS_A_SECOND;
}

const commands = {
  churn: () => void (churning = cluster.isWorker ? setInterval(churn, 1000 / STEPS_A_SECOND) : undefined),
  rest: () => (clearInterval(churning), increases),
  watch: () => void (endWatch = watchStalls()),
  stall: () => endWatch(),
  cpuTime,
};

/** prom-client's own messages share the channel. */
async function answerOf(worker) {
  for (;;) {
    const [message] = await once(worker, 'message');
    if ('results' in message) return message.results;
  }
}

const workers = cluster.isPrimary ? Array.from({ length: WORKERS }, () => cluster.fork()) : [];
await Promise.all(workers.map(answerOf));
process.on('disconnect', () => process.exit());
process.on('message', async ({ command }) => {
  if (!command) return;
  const others = await Promise.all(workers.map((worker) => (worker.send({ command }), answerOf(worker))));
  process.send({ results: [commands[command](), ...others.flat()] });
});
process.send({ results: [metrics.port] });
