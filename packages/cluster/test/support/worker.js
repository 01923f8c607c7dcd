// A member in a process or thread of its own. It obeys messages, and as the hub it writes all that it gets to a ledger.
import { appendFileSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { Check, Counter, Family, onError, PushBackend, Timer, Vibe } from '@vibe/api';
import { ClusterBackend } from '@vibe/cluster';

const { directory, name, canBeHub = true, work, interval = 50 } = workerData ?? JSON.parse(process.env.WORKER);
const write = (entry) => appendFileSync(`${directory}/ledger`, `${JSON.stringify({ by: name, ...entry })}\n`);

class Ledger extends PushBackend {
  start() {
    write({ type: 'start' });
  }

  stop() {
    write({ type: 'stop' });
  }

  openSamples({ path, tags }, kind) {
    let last;
    return {
      write({ value }) {
        const text = JSON.stringify(value);
        if (kind === 'histogram' ? value.samples > 0 : text !== last) write({ type: 'sample', path, tags, value });
        last = text;
      },
    };
  }

  openEvents({ path }) {
    return { write: ({ data }) => write({ type: 'alert', path, isMet: data.isConditionsMet(), since: data.since }) };
  }
}

onError(({ code, message }) => write({ type: 'report', code, message }));
const shared = ClusterBackend.builder()
  .withName('shop')
  .withDirectory(directory)
  .withInterval(interval)
  .withBackend(canBeHub ? new Ledger({ interval: 50 }) : undefined)
  .build();
const vibe = Vibe.builder().withBackend(shared).build();
const exportAt = (path, object) => vibe.export(object).at(path).done().get();

let isFaulty = false;
const jobs = exportAt('jobs', new Counter());
const timer = exportAt('time', Timer.builder().build());
const batches = exportAt(
  'batches',
  Family.of(['id'], () => new Counter()),
);
exportAt('name', () => name);
const fault = Check.builder().whenSupplier(() => isFaulty);
exportAt('fault', fault.withCheckInterval(20).done().withSeverity('ERROR').build());

const commands = {
  ready: () => vibe.ready(),
  isHub: () => shared.isHub,
  flush: () => vibe.flush(),
  destroy: () => vibe.destroy(),
  setFaulty: (value) => void (isFaulty = value),
  record(count, id) {
    jobs.increase(count);
    for (let i = 0; i < count; i++) timer.record(i);
    if (id !== undefined) batches.with({ id }).increase();
  },
};

if (work === undefined) {
  const port = parentPort ?? process;
  port.on('message', async ({ number, command, args }) => {
    const answer = { number, result: await commands[command](...args) };
    if (parentPort) parentPort.postMessage(answer);
    else process.send(answer, () => {});
  });
  process.send?.('listening', () => {});
} else {
  commands.record(work);
}
