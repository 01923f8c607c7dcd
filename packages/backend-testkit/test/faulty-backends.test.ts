import { createServer } from 'node:net';
import { MemoryBackend, testBackend } from '@vibe/backend-testkit';
import { expect, onTestFinished, test } from 'vitest';

const fromMemory = (backend) => [...backend.samples, ...backend.events];

/** Runs the one case of the kit that should catch the fault. */
function runCase(name, Backend, { received = fromMemory, delivery = 'push' } = {}) {
  const cases = new Map();
  testBackend((title, run) => cases.set(title, run), {
    delivery,
    patience: 100,
    setUp() {
      let backend;
      return { createBackend: () => (backend = new Backend()), received: () => received(backend) };
    },
  });
  return cases.get(name)();
}

const LIFETIME = 'probe neither keeps the process alive nor leaves anything open';

test('a backend that ignores a kind fails', async () => {
  class Faulty extends MemoryBackend {
    exportHistogram() {}
  }
  await expect(runCase('histogram arrives, and nothing counts twice', Faulty)).rejects.toThrow(/but shows 0/);
});

test('a backend that sends a histogram whole each time fails', async () => {
  class Faulty extends MemoryBackend {
    exportHistogram(target, histogram) {
      return this.exportProbe(target, { read: () => histogram.read() });
    }
  }
  await expect(runCase('histogram arrives, and nothing counts twice', Faulty)).rejects.toThrow(/show 2 recorded/);
});

test('a backend that sends the history of a histogram at each export fails', async () => {
  class Faulty extends MemoryBackend {
    exportHistogram(target, histogram) {
      return this.exportSampledProbe(target, { create: () => histogram.getSnapshotProbe().create() });
    }
  }
  await expect(runCase('histogram that is exported again sends no value twice', Faulty)).rejects.toThrow(/shows 6/);
});

test("a backend that words an event's data itself fails", async () => {
  const received = ({ events }) => events.map((event) => ({ ...event, message: JSON.stringify(event.data) }));
  const run = runCase("events have the message that their class's toString() gives", MemoryBackend, { received });
  await expect(run).rejects.toThrow(/but shows 0/);
});

test('a backend that shows one form of a snapshot and not the others fails', async () => {
  const received = ({ samples }) => samples.filter(({ tags }) => tags.form !== 'map');
  const run = runCase('probe shows a Map and an instance as it shows a plain snapshot', MemoryBackend, { received });
  await expect(run).rejects.toThrow(/one value/);
});

test('a backend that drops falsy tags fails', async () => {
  class Faulty extends MemoryBackend {
    openSamples(target) {
      const tags = Object.fromEntries(Object.entries(target.tags).filter(([, value]) => Number(value) !== 0));
      return super.openSamples({ ...target, tags });
    }
  }
  await expect(runCase('probe is kept apart by its tags', Faulty)).rejects.toThrow(/"member":"0"/);
});

test('a backend that never lets go of an export fails', async () => {
  class Faulty extends MemoryBackend {
    exportEvents(target, events) {
      super.exportEvents(target, events);
    }
  }
  await expect(runCase('events ends when it is removed, and frees its name', Faulty)).rejects.toThrow(/not be held/);
});

test('a pull backend that goes on showing a removed export fails', async () => {
  class Faulty {
    probes = [];
    exportProbe(target, probe) {
      this.probes.push({ target, probe });
    }
  }
  const received = ({ probes }) => probes.map(({ target, probe }) => ({ ...target, value: probe.read() }));
  const run = runCase('probe ends when it is removed, and frees its name', Faulty, { received, delivery: 'pull' });
  await expect(run).rejects.toThrow(/must not be seen/);
});

test('a backend with no last flush fails', async () => {
  class Faulty extends MemoryBackend {
    flush() {}
  }
  await expect(runCase('probe is delivered by the last flush', Faulty)).rejects.toThrow(/but shows 0/);
});

test('a backend that lets text start a line fails', async () => {
  const received = (backend) =>
    backend.events
      .flatMap(({ tags, message }) => `${tags.case}|${message}`.split('\n'))
      .map((line) => ({ path: 'any', tags: { case: line.split('|')[0] } }));
  await expect(runCase('events keeps awkward text as text', MemoryBackend, { received })).rejects.toThrow(/besides/);
});

test('a backend that invents a 0 for a failing probe fails', async () => {
  class Faulty extends MemoryBackend {
    exportProbe(target, probe) {
      return super.exportProbe(target, { read: () => (async () => probe.read())().catch(() => 0) });
    }
  }
  const run = runCase('probe that fails or has no value shows none, and stops no other', Faulty);
  await expect(run).rejects.toThrow(/invented/);
});

test('a backend that waits for each probe in turn fails', async () => {
  class Faulty {
    flushTimeout = 1;
    probes = [];
    samples = [];
    events = [];
    exportProbe(target, probe) {
      this.probes.push({ target, probe });
    }
    async flush() {
      for (const { target, probe } of this.probes) this.samples.push({ ...target, value: await probe.read() });
    }
  }
  await expect(runCase('probe that hangs stops no other', Faulty)).rejects.toThrow(/"healthy" should show 1/);
});

test('a backend that throws on close fails', async () => {
  class Faulty extends MemoryBackend {
    close() {
      throw new Error('broken');
    }
  }
  await expect(runCase('probe may be async', Faulty)).rejects.toThrow(/nothing may be reported/);
});

test('a backend whose timer keeps the process alive fails', async () => {
  class Faulty extends MemoryBackend {
    timer = setInterval(() => {}, 1000);
    close() {
      clearInterval(this.timer);
    }
  }
  await expect(runCase(LIFETIME, Faulty)).rejects.toThrow(/keeps the process alive: timer/);
});

test('a backend that leaves its server open fails', async () => {
  const server = createServer().unref();
  onTestFinished(() => void server.close());
  class Faulty extends MemoryBackend {
    start() {
      return new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    }
  }
  await expect(runCase(LIFETIME, Faulty)).rejects.toThrow(/left open after close\(\): server/);
});

test('a misspelt kind is refused', () => {
  expect(() => testBackend(() => {}, { kinds: ['event'], setUp() {} })).toThrow(/kinds must list some of probe/);
});
