// What the console costs a process with 10,000 series. Each case runs in a process of its own, and this one plays the page.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Counter, Family, Timer, TimeSlice, Vibe } from '@vibe/api';
import { JmxBackend } from '@vibe/backend-jmx';
import { WebConsole } from '@vibe/console';

const SERIES = 10_000;
const INTERVAL_MS = 2000;
const WARM_UP_MS = 3 * INTERVAL_MS;
const MEASURED_MS = 10 * INTERVAL_MS;

const KINDS = {
  counters: { create: () => new Counter(), use: (counter) => counter.increase(Math.random() * 100) },
  timers: { create: () => Timer.builder().build(), use: (timer) => timer.record(5 + Math.random() * 20) },
};

/** Every series changes in every interval, which is the worst case for the history. */
async function keepBusy(members, use) {
  for (;;) {
    const slice = new TimeSlice();
    for (const member of members) {
      use(member);
      if (slice.isOver()) await slice.next();
    }
    await sleep(INTERVAL_MS / 2);
  }
}

async function runApplication(kind, mode) {
  const jmx = JmxBackend.builder().withPort(false).build();
  const page = mode === 'no console' ? undefined : WebConsole.builder().withJmx(jmx).withPort(0).build();
  const vibe = Vibe.builder().withBackend(page).build();
  const family = vibe
    .export(Family.of(['id'], KINDS[kind].create))
    .at('requests')
    .done()
    .get();
  const members = Array.from({ length: SERIES }, (_, id) => family.with({ id }));
  void keepBusy(members, KINDS[kind].use);
  await vibe.ready();
  process.send({ url: page?.url });
  await sleep(WARM_UP_MS);

  const delays = monitorEventLoopDelay({ resolution: 10 });
  const before = process.cpuUsage();
  delays.enable();
  await sleep(MEASURED_MS);
  const { user, system } = process.cpuUsage(before);
  delays.disable();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  process.send({
    'CPU, % of a core': Number(((user + system) / MEASURED_MS / 10).toFixed(1)),
    'memory, MiB': Math.round((heapUsed + arrayBuffers) / 2 ** 20),
    'longest delay, ms': Math.round(delays.max / 1e6 - 10),
  });
}

async function playPage(url, signal) {
  let panels = [];
  while (!signal.aborted) {
    await (await fetch(`${url}?api=status`)).json();
    const query = new URLSearchParams({ api: 'overview', request: JSON.stringify({ panels }) });
    const { sections } = await (await fetch(`${url}?${query}`)).json();
    panels = sections.flatMap((section) => section.panels.map(({ id }) => ({ id })));
    await sleep(INTERVAL_MS);
  }
}

async function measure(kind, mode) {
  const child = fork(fileURLToPath(import.meta.url), [kind, mode], { execArgv: ['--expose-gc'] });
  const [{ url }] = await once(child, 'message');
  const stop = new AbortController();
  const playing = mode === 'page open' ? playPage(url, stop.signal) : undefined;
  const [figures] = await once(child, 'message');
  stop.abort();
  await playing;
  child.kill();
  return { kind, mode, ...figures };
}

if (process.send) {
  await runApplication(...process.argv.slice(2));
} else {
  const rows = [];
  for (const kind of Object.keys(KINDS)) {
    for (const mode of ['no console', 'page closed', 'page open']) rows.push(await measure(kind, mode));
  }
  console.table(rows);
}
