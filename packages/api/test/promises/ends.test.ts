import { once } from 'node:events';
import { createServer } from 'node:net';
import { Counter, Events, Family, Gauge, Timer, Vibe } from '@vibe/api';
import { MemoryBackend } from '@vibe/backend-testkit';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runScript } from '../../../../test/support/child.js';
import { collectErrors, messages } from '../support/errors.js';

const PRELUDE = `
  import { Counter, Vibe } from '@vibe/api';
  import { MemoryBackend } from '@vibe/backend-testkit';
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const memory = new MemoryBackend();
  const vibe = Vibe.builder().withBackend(memory).build();`;

test.each([
  ['zlib', "promisify(builtin('zlib').gzip)('x')"],
  ['quick crypto', "promisify(builtin('crypto').pbkdf2)('a', 'b', 1, 8, 'sha1')"],
  [
    'a thread',
    "builtin('events').once(new (builtin('worker_threads').Worker)('', { eval: true, execArgv: [] }), 'exit')",
  ],
  ['an immediate', 'new Promise(setImmediate)'],
])('work that beforeExit starts is monitored, when it waits on %s', async (_, wait) => {
  const { stdout, stderr } = await runScript(`${PRELUDE}
    const builtin = process.getBuiltinModule;
    const { promisify } = builtin('util');
    const jobs = vibe.export(new Counter()).at('jobs').done().get();
    let left = 20;
    process.on('beforeExit', () => left-- > 0 && ${wait}.then(() => jobs.increase()));
    process.on('exit', () => console.log(String(memory.lastValue('jobs'))));`);
  expect({ stdout, stderr }).toEqual({ stdout: '20\n', stderr: '' });
});

describe('the last sample of a process that is out of work', () => {
  async function runWithDatabase(steps) {
    let connections = 0;
    const server = createServer((socket) => {
      connections++;
      socket.on('error', () => {}).on('data', () => socket.write('1'));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const { code } = await runScript(
      `${PRELUDE}
      import { once } from 'node:events';
      import { connect } from 'node:net';
      let socket;
      const query = () => ((socket ??= connect(${server.address().port}, 'localhost')).write('q'), once(socket, 'data'));
      const close = () => (socket = void socket?.destroy());
      ${steps}`,
      { timeout: 20_000 },
    );
    return { code, connections };
  }

  test('does not ask an async probe, which would connect again', async () => {
    const steps = "vibe.export(() => query().then(() => 1)).at('rows').done(); await vibe.flush(); close();";
    expect(await runWithDatabase(steps)).toEqual({ code: 0, connections: 1 });
  });

  test('is the only one, though a regular sample falls due meanwhile', async () => {
    const steps = `
      Object.assign(memory, { deliver: () => sleep(100) });
      const { TimeSampler } = await import('@vibe/api');
      let isClosed = false;
      const sampler = TimeSampler.forProbe(async () => (isClosed && (await query()), 1)).withInterval(20).build();
      vibe.export(sampler).at('rows').done();
      await vibe.flush();
      process.once('beforeExit', () => (isClosed = true));`;
    expect(await runWithDatabase(steps)).toEqual({ code: 0, connections: 0 });
  });

  test('is not kept from ending by what a probe opens all the same', async () => {
    const steps = `
      let isEnding = false;
      vibe.export(() => (isEnding && void query(), 1)).at('pool').done();
      process.once('beforeExit', () => (isEnding = true));`;
    expect((await runWithDatabase(steps)).code).toBe(0);
  });
});

test('a process whose backends are only asked gets no beforeExit that it would not have had', async () => {
  const { stdout } = await runScript(`
    import { Vibe } from '@vibe/api';
    Vibe.builder().withBackend({ deliversAtExit: false }).build();
    process.on('beforeExit', () => console.log('bye'));`);
  expect(stdout).toBe('bye\n');
});

describe('after destroy()', () => {
  const build = () => Vibe.builder().withBackend(new MemoryBackend()).build();
  const counters = () => Family.of(['a'], () => new Counter());
  const used = (family) => (family.with({ a: 1 }), family);

  test.each([
    ['a counter', new Counter(), (counter) => counter.increase()],
    ['a gauge', new Gauge(), (gauge) => gauge.set(1)],
    ['a timer', Timer.builder().build(), (timer) => timer.time(() => {})],
    ['events', Events.builder().build(), (events) => events.register('x')],
    ['a member', used(counters()), (family) => family.with({ a: 1 }).increase()],
    ['new members', counters(), (family, i) => family.with({ a: i }).increase()],
    ['an inner family', Family.of(['b'], counters), (family, i) => family.with({ b: i }).with({ a: 1 }).increase()],
  ])('what is recorded in %s is reported once', async (_, object, record) => {
    const errors = collectErrors();
    const vibe = build();
    vibe.export(object).at('late').done();
    await vibe.destroy();
    expect(errors).toEqual([]);
    for (let i = 0; i < 3; i++) record(object, i);
    expect(messages(errors)).toEqual([expect.stringMatching(/^The export at late: recorded after destroy/)]);
  });

  test('nothing is reported for an object that another Vibe has, or that was removed on purpose', async () => {
    const errors = collectErrors();
    const [kept, moved, removed] = [new Counter(), new Counter(), new Counter()];
    const first = build();
    await using second = build();
    [kept, moved].forEach((counter, i) => first.export(counter).at(`c${i}`).done());
    first.export(removed).at('removed').done().remove();
    second.export(kept).at('kept').done();
    await first.destroy();
    second.export(moved).at('moved').done();
    for (const counter of [kept, moved, removed]) counter.increase();
    expect(errors).toEqual([]);
  });

  test('it is not ready', async () => {
    const vibe = build();
    await vibe.destroy();
    await expect(vibe.ready()).rejects.toMatchObject({ code: 'VIBE_DESTROYED' });
  });
});
