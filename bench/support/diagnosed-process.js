// Takes one measurement of bench/cases/diagnostics.js, and prints it as JSON. All times are the process's CPU time.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Profiles, Watchdog } from '@vibe/diagnostics';
import { median } from './subjects.js';

const IDLE_MS = 30_000;
const ROUNDS = 15;
const MIB = 2 ** 20;

const folder = mkdtempSync(join(tmpdir(), 'vibe-bench-'));
const file = join(folder, 'profile');

async function cpuTimeOf(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

async function medianOf(measure) {
  const figures = [];
  for (let round = 0; round < ROUNDS; round++) figures.push(await measure(round));
  return median(figures);
}

const ordersOf = (length) => Array.from({ length }, (_, id) => ({ id, name: `order ${id}`, lines: [id % 7, id % 11] }));

/** Small objects, which are the worst case for a snapshot. */
function fillHeap() {
  globalThis.kept = ordersOf(350_000);
  globalThis.gc();
  return process.memoryUsage().heapUsed / MIB;
}

/** Allocates, sorts and serializes, as a service does. */
function serve() {
  for (let request = 0; request < 300; request++) {
    const orders = JSON.parse(JSON.stringify(ordersOf(500)));
    globalThis.last = orders.toSorted((a, b) => a.lines[0] - b.lines[0]).map(({ name }) => name.toUpperCase());
  }
}

const MEASUREMENTS = {
  async idle(threshold) {
    if (threshold) Watchdog.builder().withThreshold(threshold).build().addListener(console.error);
    // Past the collections that V8 makes once a new heap has gone quiet.
    await sleep(12_000);
    const time = await cpuTimeOf(() => sleep(IDLE_MS));
    return { percent: (100 * time) / IDLE_MS, rss: process.memoryUsage.rss() / MIB };
  },

  /** The block itself uses no CPU, so all of it is the watchdog's. */
  async capture() {
    const heap = fillHeap();
    const blocks = Watchdog.builder().withThreshold('200ms').withCaptureInterval(0).build();
    let stacks = 0;
    blocks.addListener(({ data }) => (stacks += Math.sign(data.frames.length)));
    await sleep(1000);
    const block = () => (Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400), sleep(50));
    const time = await medianOf(() => cpuTimeOf(block));
    if (stacks <= ROUNDS / 2) throw new Error(`Only ${stacks} of ${ROUNDS} blocks got a stack`);
    return { heap, time };
  },

  async profile(kind) {
    const heap = fillHeap();
    const take = () => Profiles[kind]().withDuration(1).writeTo(file);
    const time = await medianOf(() => cpuTimeOf(take));
    // The sampling begins at once, and cannot end before the work has.
    const profiled = async () => {
      const written = take();
      const time = await cpuTimeOf(serve);
      await written;
      return time;
    };
    const ratio = await medianOf(async (round) => {
      if (round % 2) return (await profiled()) / (await cpuTimeOf(serve));
      const plain = await cpuTimeOf(serve);
      return (await profiled()) / plain;
    });
    return { heap, time, percent: 100 * (ratio - 1) };
  },

  async snapshot() {
    const heap = fillHeap();
    const before = process.memoryUsage.rss();
    const time = await cpuTimeOf(() => Profiles.heapSnapshot().writeTo(file));
    return { heap, time, rss: (process.resourceUsage().maxRSS * 1024 - before) / MIB, size: statSync(file).size / MIB };
  },
};

const [name, argument] = process.argv.slice(2);
try {
  console.log(JSON.stringify(await MEASUREMENTS[name](argument)));
} finally {
  rmSync(folder, { recursive: true });
}
