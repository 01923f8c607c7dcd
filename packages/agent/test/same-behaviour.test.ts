import { describe, expect, test } from 'vitest';
import { AGENT, file, FREE_PORTS, run, startReceiver } from './support.ts';

const outcome = async (app) => {
  const { code, signal, stdout } = await app.exited;
  return { code, signal, stdout };
};

const CHILD = JSON.stringify(file(`setTimeout(() => console.log('child'), 20);`));

test.each([
  ['just ends', `console.log('done');`, { code: 0, stdout: 'done\n' }],
  ['sets its exit code', `process.exitCode = 3;`, { code: 3 }],
  ['exits at once', `process.on('exit', (code) => console.log(code)); process.exit(4);`, { code: 4 }],
  ['throws', `setTimeout(() => { throw new Error('x'); });`, { code: 1 }],
  ['leaves a rejection unhandled', `Promise.reject(new Error('x'));`, { code: 1 }],
  ['awaits for ever', `await new Promise(() => {});`, { code: 13 }],
  [
    'finds more work at beforeExit',
    `let n = 0; process.on('beforeExit', () => { console.log(++n); if (n < 2) setTimeout(() => {}, 5); });`,
    { stdout: '1\n2\n' },
  ],
  [
    'looks at its listeners',
    `for (const name of ['SIGTERM', 'SIGINT', 'beforeExit', 'uncaughtException', 'unhandledRejection', 'warning'])
       console.log(name, process.listenerCount(name));`,
    { code: 0 },
  ],
  [
    'starts processes and threads',
    `import { fork, spawn } from 'node:child_process';
     import { Worker } from 'node:worker_threads';
     fork(${CHILD});
     fork(${CHILD}, { env: ${JSON.stringify(FREE_PORTS)} });
     spawn(process.execPath, [...process.execArgv, ${CHILD}], { stdio: 'inherit' });
     new Worker(${CHILD});
     new Worker(${CHILD}, { execArgv: process.execArgv });`,
    { stdout: 'child\n'.repeat(5) },
  ],
])('a program that %s does the same with the agent', async (_, source, expected) => {
  const program = file(source);
  const [bare, watched] = [run([program]), run([...AGENT, program], { ...FREE_PORTS, VIBE_LOG: 'warn' })];
  expect(await outcome(bare)).toMatchObject(expected);
  expect(await outcome(watched)).toEqual(await outcome(bare));
  expect(watched.output.stderr.match(/^Vibe: /gm)?.length ?? 0).toBeLessThanOrEqual(1);
});

test.each([
  ['--import', AGENT, {}],
  ['--require=', ['--require=@vibe/agent'], {}],
  ['--import in NODE_OPTIONS', [], { NODE_OPTIONS: '--no-warnings --import=@vibe/agent' }],
  ['-r in NODE_OPTIONS', [], { NODE_OPTIONS: '-r "@vibe/agent" --no-warnings' }],
])('with %s, children start in a folder from which the agent is not found', async (_, flags, env) => {
  const source = `import { fork, spawn } from 'node:child_process';
    fork(${CHILD}, { cwd: '/' });
    spawn(process.execPath, [${CHILD}], { cwd: '/', stdio: 'inherit' });`;
  const app = run([...flags, file(source)], { ...FREE_PORTS, ...env });
  expect(await outcome(app)).toEqual({ code: 0, signal: null, stdout: 'child\nchild\n' });
  expect(app.output.stderr.split('\n')).toHaveLength(2);
});

test('a standard error that nobody reads any more does not end the program', async () => {
  const source = `import { Events } from '@vibe/api'; import { vibe } from '@vibe/agent';
    const events = vibe.export(Events.builder().build()).at('alerts').done().get();
    for (const delay of [0, 0, 20, 40]) setTimeout(() => events.register('on fire', 'ERROR'), delay);
    setTimeout(() => console.log('ran'), 100);`;
  const app = run([...AGENT, file(source)], { ...FREE_PORTS, VIBE_NO: '1', VIBE_NOR: '2', VIBE_LOG: 'info' });
  app.child.stderr.destroy();
  expect(await outcome(app)).toEqual({ code: 0, signal: null, stdout: 'ran\n' });
});

test('a script that just ends pushes its last values, and its children push nothing', async () => {
  const { env, received } = await startReceiver();
  const program = file(`import { fork } from 'node:child_process';
    import { vibe } from '@vibe/agent';
    vibe.export(() => 1).at(process.send ? 'ofChild' : 'ofParent').done();
    if (!process.send) fork(import.meta.filename);`);
  expect(await outcome(run([...AGENT, program], env))).toEqual({ code: 0, signal: null, stdout: '' });
  expect(received.text).toContain('ofParent');
  expect(received.text).not.toContain('ofChild');
});

describe('where something is pushed', () => {
  const DRAIN = `() => { console.log('draining'); setTimeout(() => { console.log('drained'); clearInterval(work); }, 300); }`;
  const DRAINED = { code: 0, stdout: 'up\ndraining\ndrained\n' };
  const EXIT_3 = `require('signal-exit')((_, signal) => console.log('3 saw', signal));`;
  const EXIT_4 = `require('signal-exit-4').onExit((_, signal) => console.log('4 saw', signal));`;

  async function signalled(source, signal, flags, env) {
    const program = `const work = setInterval(() => {}, 1000); ${source}; setImmediate(() => console.log('up'));`;
    const app = run([...flags, file(program, 'cjs')], env);
    await app.printed(/up\n/);
    app.child.kill(signal);
    return outcome(app);
  }

  test.each([
    ['no handler', 'SIGTERM', '', { signal: 'SIGTERM' }],
    ['no handler', 'SIGINT', '', { signal: 'SIGINT' }],
    ['a handler that drains', 'SIGTERM', `process.on('SIGTERM', ${DRAIN})`, DRAINED],
    ['a `once` handler', 'SIGINT', `process.once('SIGINT', ${DRAIN})`, DRAINED],
    ['a `once` handler put first', 'SIGTERM', `process.prependOnceListener('SIGTERM', ${DRAIN})`, DRAINED],
    ['a handler for the other signal', 'SIGTERM', `process.on('SIGINT', ${DRAIN})`, { signal: 'SIGTERM' }],
    ['signal-exit 3', 'SIGTERM', EXIT_3, { signal: 'SIGTERM', stdout: 'up\n3 saw SIGTERM\n' }],
    ['signal-exit 4', 'SIGINT', EXIT_4, { signal: 'SIGINT', stdout: 'up\n4 saw SIGINT\n' }],
    ['signal-exit and a handler', 'SIGTERM', `${EXIT_4} process.on('SIGTERM', ${DRAIN})`, { code: 0 }],
    [
      'a handler that raises it again after its drain',
      'SIGTERM',
      `process.once('SIGTERM', () => setTimeout(() => process.kill(process.pid, 'SIGTERM'), 100))`,
      { signal: 'SIGTERM' },
    ],
    [
      'a handler that acts only if it is the last',
      'SIGTERM',
      `process.on('SIGTERM', () => process.listenerCount('SIGTERM') === 1 && (${DRAIN})())`,
      DRAINED,
    ],
  ])('with %s, %s flushes and ends the program as without the agent', async (_, signal, source, expected) => {
    const { env, received } = await startReceiver();
    const [bare, watched] = await Promise.all([signalled(source, signal, []), signalled(source, signal, AGENT, env)]);
    expect(bare).toMatchObject(expected);
    expect(watched).toEqual(bare);
    expect(received.text).toContain('node/uptime');
  });

  test.each([
    ['destroy()', `require('@vibe/agent').vibe.destroy().then(raise)`],
    ['its exit', `process.on('exit', raise)`],
  ])('a signal that the program raises again after %s ends it', async (_, last) => {
    const { env } = await startReceiver();
    const source = `const raise = () => process.kill(process.pid, 'SIGTERM');
      process.once('SIGTERM', () => { clearInterval(work); ${last}; })`;
    expect(await signalled(source, 'SIGTERM', AGENT, env)).toMatchObject({ signal: 'SIGTERM' });
  });

  test('a server that never answers does not keep the signal from ending the program', async () => {
    const { env } = await startReceiver({ answers: false });
    const tooLate = `process.stdin.on('data', () => setTimeout(() => console.log('still here'), 3000))`;
    const app = run([...AGENT, file(`${tooLate}; console.log('up');`)], env);
    await app.printed(/up\n/);
    app.child.stdin.write('now');
    app.child.kill('SIGTERM');
    expect(await outcome(app)).toEqual({ code: null, signal: 'SIGTERM', stdout: 'up\n' });
  });

  test('a program that exits during the flush still ends by the signal', async () => {
    const { env } = await startReceiver({ answers: false });
    const source = `process.kill(process.pid, 'SIGTERM'); setTimeout(() => process.exit(0), 300);`;
    expect(await outcome(run([...AGENT, file(source)], env))).toMatchObject({ signal: 'SIGTERM' });
  });

  test("the application's own emit() of a signal ends nothing", async () => {
    const { env } = await startReceiver();
    const source = `process.emit('SIGINT'); process.emit('SIGTERM', 'SIGTERM'); setTimeout(() => console.log('ran'), 300);`;
    expect(await outcome(run([...AGENT, file(source)], env))).toEqual({ code: 0, signal: null, stdout: 'ran\n' });
  });

  test('an application that handles the signal can still export during its drain', async () => {
    const { env, received } = await startReceiver();
    const source = `process.on('SIGTERM', () => setTimeout(() => {
      require('@vibe/agent').vibe.export(() => 1).at('late').done();
      clearInterval(work);
    }, 200))`;
    expect(await signalled(source, 'SIGTERM', AGENT, env)).toMatchObject({ code: 0 });
    expect(received.text).toMatch(/^late/m);
  });
});
