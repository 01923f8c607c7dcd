import { expect, test, vi } from 'vitest';
import { runScript, startNode } from '../../../../test/support/child.js';

const PRELUDE = `
  import * as api from '@vibe/api';
  const { Check, Counter, Events, Family, NodeProbes, onError, PushBackend, Timer, TimeSampler, Vibe } = api;
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const never = () => new Promise(() => {});
  /** Prints only after a wait, as a backend that sends over the network would. */
  class Remote extends PushBackend {
    lines = [];
    openSamples = ({ path }) => ({ write: ({ value }) => this.lines.push(path + '=' + (value.samples ?? value)) });
    async deliver() {
      await sleep(10);
      for (const line of this.lines.splice(0)) console.log(line);
    }
  }
  const builder = Vibe.builder().withBackend(new Remote({ interval: '1d', flushTimeout: '4s' }));`;

const run = (source, options = {}) => runScript(PRELUDE + source, options);
const linesOf = (stdout, prefix) => stdout.split('\n').filter((line) => line.startsWith(prefix));

test('a short script ends by itself, and its last values are delivered once', async () => {
  const { code, stdout, stderr } = await run(`
    const vibe = builder.build();
    const jobs = vibe.export(new Counter()).at('jobs').done().get();
    const timer = vibe.export(Timer.builder().build()).at('timer').done().get();
    timer.recent();
    await vibe.flush();
    NodeProbes.exportTo(vibe);
    vibe.export(Check.builder().whenSupplier(() => true).done().build()).at('check').done();
    jobs.increase(3);
    timer.record(1);
    process.exitCode = 7;`);
  expect({ code, stderr }).toEqual({ code: 7, stderr: '' });
  expect(stdout.match(/^(jobs|timer)=[1-9].*/gm).sort()).toEqual(['jobs=3', 'timer=1']);
});

test("monitoring goes on while the application's beforeExit listener finds more work", async () => {
  const { stdout } = await run(`
    const jobs = builder.build().export(new Counter()).at('jobs').done().get();
    let batches = 3;
    process.on('beforeExit', async () => {
      await null;
      if (batches-- <= 0) return;
      await sleep(30);
      jobs.increase();
    });`);
  expect(linesOf(stdout, 'jobs').at(-1)).toBe('jobs=3');
});

test('a beforeExit listener that only prints does not cost the last value', async () => {
  const { stdout } = await run(`
    builder.build().export(() => 5).at('value').done();
    process.on('beforeExit', () => console.log('bye'));`);
  expect(stdout).toContain('value=5');
});

test('probes, listeners and backends that throw, reject or hang stop nothing else', async () => {
  const { code, stdout, stderr } = await run(`
    const faults = { throws() { throw new Error('throws'); }, rejects: () => Promise.reject(new Error('rejects')), hangs: never };
    for (const [name, fault] of Object.entries(faults)) {
      builder.withBackend({ name, flushTimeout: 50, start: fault, exportProbe: fault, flush: fault, close: fault });
    }
    const vibe = builder.build();
    const events = Events.builder().build();
    onError((error) => console.log('reported ' + error.message));
    for (const [name, fault] of Object.entries(faults)) {
      vibe.export(fault).at(name).done();
      events.addListener(fault);
    }
    vibe.export(events.getTotalEventsProbe()).at('events').done();
    events.register('x');`);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(linesOf(stdout, 'events').at(-1)).toBe('events=1');
  for (const source of [
    'The probe of throws',
    'The probe of rejects',
    'The probe of hangs',
    'A listener',
    'hangs, flushing',
  ]) {
    expect(stdout).toContain(`reported ${source}`);
  }
});

test('with no listener, a storm of failures is one warning', async () => {
  const { stderr } = await run(`const counter = new Counter(); for (let i = 0; i < 1000; i++) counter.increase(-1);`);
  expect(stderr.match(/VibeWarning: Counter/g)).toHaveLength(1);
});

test('an error listener that fails, or causes a report, starts no loop', async () => {
  const { code, stderr } = await run(`
    onError(() => new Counter().increase(-1));
    onError(() => { throw new Error('thrown by the listener'); });
    onError(() => Promise.reject(new Error('rejected by the listener')));
    api.reportError({ get message() { throw 1; } }, 'First');`);
  expect(code).toBe(0);
  expect(stderr).toMatch(/Counter[^]*First[^]*thrown by the listener/);
});

test('keepAlive() keeps the process until destroy(), and Vibe handles no signal itself', async () => {
  const { child, output, exited } = startNode([
    '--input-type=module',
    '--eval',
    `${PRELUDE}
    const vibe = builder.keepAlive().build();
    vibe.export(() => 1).at('up').done();
    const handlers = process.listenerCount('SIGTERM') + process.listenerCount('SIGINT');
    process.once('SIGTERM', () => vibe.destroy());
    setTimeout(() => console.log('still here with ' + handlers), 200).unref();`,
  ]);
  await vi.waitFor(() => expect(output.stdout).toBe('still here with 0\n'), 30_000);
  child.kill('SIGTERM');
  expect(await exited).toMatchObject({ code: 0, stdout: expect.stringContaining('up=1') });
});

test('making and removing exports, members, scopes and Vibes leaks nothing', async () => {
  const { stdout, stderr } = await run(
    `class Sink extends PushBackend {
      openSamples = () => ({ write() {} });
      openEvents = () => ({ write() {} });
    }
    // Short intervals, as Node keeps the list of a cleared timer until that is due.
    const vibe = Vibe.builder().withBackend(new Sink({ interval: 20 })).build();
    const timer = Timer.builder().build();
    const events = Events.builder().build();
    const sampler = TimeSampler.forProbe(() => 1).withInterval(20).build();
    const family = vibe.export(Family.of(['a', 'b'], () => Timer.builder().build())).at('family').done().get();
    let id = 0;
    async function churn(rounds) {
      for (let i = 0; i < rounds; i++, id++) {
        const other = Vibe.builder().withBackend(new Sink({ interval: 20 + id / 1e4 })).build();
        const scope = vibe.scope('scope' + id);
        const check = Check.builder().whenTimeSampler(sampler).is(() => true).withSeverity('WARN').build();
        [timer, events, sampler.apply((v) => v), check, family, async () => 1].forEach((object, n) => {
          scope.export(object).at('n' + n).done();
          other.export(object).at('n' + n).done();
        });
        family.withValues(id, id).record(1);
        await vibe.flush();
        family.remove({ a: id, b: id });
        await Promise.all([scope.destroy(), other.destroy()]);
      }
      await sleep(100);
      gc();
      return { bytes: process.memoryUsage().heapUsed, objects: (await import('node:v8')).queryObjects(Object) };
    }
    const [before, after] = [await churn(1000), await churn(3000)];
    const perRound = (key) => (after[key] - before[key]) / 3000;
    console.log(JSON.stringify([perRound('objects'), perRound('bytes'), process.listenerCount('beforeExit')]));`,
    { flags: ['--expose-gc', '--disable-warning=ExperimentalWarning'] },
  );
  expect(stderr).toBe('');
  const [objects, bytes, listeners] = JSON.parse(stdout);
  expect(objects).toBeLessThan(0.1);
  // For strings, which are no objects. The compiler moves the heap by less; the names of a round would take more.
  expect(bytes).toBeLessThan(400);
  expect(listeners).toBe(1);
});

test('hdr-histogram-js is loaded only for a state', async () => {
  const { stdout } = await run(`
    const { cache } = (await import('node:module')).createRequire(process.cwd() + '/');
    const isLoaded = () => Object.keys(cache).some((file) => file.includes('hdr-histogram-js'));
    const timer = Timer.builder().build();
    timer.record(1);
    timer.read();
    console.log([isLoaded(), timer.toJSON().samples, isLoaded()].join());`);
  expect(stdout).toBe('false,1,true\n');
});

test('errors that are forwarded as events to a backend that rejects start no loop', async () => {
  const { code, stdout, stderr } = await run(`
    class Broken extends PushBackend {
      openEvents = () => ({ write: () => Promise.reject(new Error('disk full')) });
    }
    const errors = builder.withBackend(new Broken()).build().export(Events.builder().build()).at('errors').done().get();
    onError((error) => errors.register(error));
    errors.register('first');
    await sleep(1);
    console.log(errors.getTotalEventsProbe().read() + ' events');`);
  expect({ code, stdout }).toEqual({ code: 0, stdout: '2 events\n' });
  expect(stderr).toContain('disk full');
});
