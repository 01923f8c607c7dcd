// Groups of real processes and threads, which run `worker.js`.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { newDirectory } from './members.ts';

export const WORKER = join(import.meta.dirname, 'worker.js');

/** Takes the test's context, as these tests run side by side. */
export function setUp({ onTestFinished }) {
  const directory = newDirectory();
  const note = (entry) => appendFileSync(join(directory, 'ledger'), entry ? `${JSON.stringify(entry)}\n` : '');
  const stops = [];
  note(undefined);
  onTestFinished(async () => {
    await Promise.all(stops.map((stop) => stop()));
    rmSync(directory, { recursive: true, force: true });
  });

  function asking(port, send) {
    let asked = 0;
    const waiting = new Map();
    port.on('message', ({ number, result }) => waiting.get(number)?.(result));
    return (command, ...args) =>
      new Promise((resolve) => {
        waiting.set(++asked, resolve);
        send({ number: asked, command, args });
      });
  }

  function spawn(name, options = {}) {
    const env = { ...process.env, WORKER: JSON.stringify({ directory, name, ...options }) };
    const child = fork(WORKER, { env, execArgv: [] });
    const exited = once(child, 'exit');
    stops.push(() => (child.kill('SIGKILL'), exited));
    return {
      name,
      exited,
      ask: asking(child, (message) => child.send(message, () => {})),
      /** Lets it run out of work. */
      end: () => (child.disconnect(), exited),
      freeze: () => child.kill('SIGSTOP'),
      thaw: () => child.kill('SIGCONT'),
      kill() {
        note({ type: 'killed', by: name });
        child.kill('SIGKILL');
        return exited;
      },
    };
  }

  function thread(name, options = {}) {
    const worker = new Worker(WORKER, { workerData: { directory, name, ...options }, execArgv: [] });
    stops.push(() => worker.terminate());
    return { name, worker, ask: asking(worker, (message) => worker.postMessage(message)) };
  }

  /** One after the other, so the first that has a backend is the hub. */
  async function joined(...specs) {
    const workers = [];
    for (const spec of specs) {
      workers.push(spawn(...[spec].flat()));
      await workers.at(-1).ask('ready');
    }
    return workers;
  }

  function ledger(type?) {
    const lines = readFileSync(join(directory, 'ledger'), 'utf8').split('\n').slice(0, -1);
    return lines.map((line) => JSON.parse(line)).filter((entry) => (type ?? entry.type) === entry.type);
  }

  const samples = (path) => ledger('sample').filter((sample) => sample.path === path);

  return {
    directory,
    spawn,
    thread,
    joined,
    ledger,
    samples,
    hubs: () => ledger('start').map(({ by }) => by),
    workers: () => samples('cluster/workers').at(-1)?.value,
    alerts: () => ledger('alert').map(({ isMet }) => isMet),
    /** The last value that each hub had. */
    totals: () => Object.fromEntries(samples('jobs').map(({ by, value }) => [by, value])),
    timings: () => samples('time').reduce((sum, { value }) => sum + value.samples, 0),
  };
}

/** What must hold of every ledger: one hub at a time, and no total that falls. */
export function expectOrder(expect, ledger) {
  let hub;
  const totals = new Map();
  for (const { type, by, path, value } of ledger) {
    if (type === 'start') {
      expect(hub, `the hub as ${by} starts`).toBeUndefined();
      hub = by;
    } else if ((type === 'stop' || type === 'killed') && by === hub) {
      hub = undefined;
    } else if (path === 'jobs') {
      expect(value).toBeGreaterThanOrEqual(totals.get(by) ?? 0);
      totals.set(by, value);
    }
  }
}

export const sum = (numbers) => Object.values(numbers).reduce((total, number) => total + number, 0);
