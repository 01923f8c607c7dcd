import { AsyncLocalStorage } from 'node:async_hooks';
import { EventEmitter } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onError } from '@vibe/api';
import { measured } from '@vibe/measure';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runScript } from '../../../test/support/child.ts';
import { eventually, newFactory, newFolder, record, reportedErrors, rowsOf } from './support/helpers.ts';

const { proxy: revoked, revoke } = Proxy.revocable({}, {});
revoke();
const ODD_VALUES = [
  undefined,
  null,
  NaN,
  1n,
  false,
  Symbol('s'),
  Object.create(null),
  [],
  revoked,
  { toJSON: () => 5 },
];

describe('a recording call', () => {
  test('takes anything, and reports no slip again', () => {
    const errors = reportedErrors();
    const factory = newFactory();
    const slipUp = () => {
      for (const odd of ODD_VALUES) {
        factory.start(odd).stop(odd);
        factory.start('a').fail(odd);
        expect(factory.time(odd, () => 7)).toBe(7);
        expect(Object.is(factory.time('a', odd), odd)).toBe(true);
        factory.point(odd).userData.key = odd;
        factory.point('a').userData = odd;
      }
    };
    slipUp();
    const reported = [...errors];
    slipUp();
    expect(errors).toEqual(reported);
    expect(errors[0]).toContain(
      "a name must be a string, but is of type undefined, so the point is called 'undefined'",
    );
    expect(factory.point('a').userData).toEqual({});
    expect(rowsOf(factory).filter(({ active }) => active > 0)).toEqual([]);
  });

  test('works as a listener', async () => {
    const [factory, emitter] = [newFactory(), new EventEmitter()];
    emitter.on('close', factory.start('a').stop).on('close', factory.start('a')[Symbol.dispose]);
    emitter.on('error', factory.start('a').fail);
    emitter.emit('close', false);
    emitter.emit('error', new Error('reset'));
    const { stop, fail } = factory.start('a');
    await Promise.resolve('rows').then(stop, fail);
    expect(factory.point('a').read()).toMatchObject({ accessCount: 3, active: 0, exceptions: [{ message: 'reset' }] });
  });

  test('that has lost its factory still runs the work, and says so once', () => {
    const errors = reportedErrors();
    const { start, time } = newFactory();
    for (const self of [undefined, new EventEmitter()]) {
      expect([start.call(self, 'a').stop(), time.call(self, 'a', () => 7)]).toEqual([undefined, 7]);
    }
    expect(errors).toEqual(['start', 'time'].map((call) => expect.stringContaining(`Pass () => measure.${call}(`)));
  });

  test('of a decorated method takes any `this`', () => {
    const factory = newFactory();
    const method = measured({ factory })(() => 7, { kind: 'method', name: 'list' });
    expect([method.call(revoked), factory.pointNames()]).toEqual([7, ['Object#list']]);
  });

  test.each([NaN, Infinity, 1e308, '5'])(
    'keeps the duration %s out of the figures, and reports it once',
    (duration) => {
      const errors = reportedErrors();
      const factory = newFactory();
      factory.onMeasure((timing) => (timing.duration = duration));
      for (let i = 0; i < 3; i++) factory.start('a').stop();
      const { total, deviation, accessCount } = factory.point('a').read();
      expect([total < 60_000, Number.isFinite(deviation), accessCount, errors.length]).toEqual([true, true, 3, 1]);
    },
  );

  test('reports a failing filter once, not for each name', () => {
    const errors = reportedErrors();
    const factory = newFactory({ filter: () => JSON.parse('{') });
    for (const name of 'abc') factory.start(name).stop();
    expect([factory.pointNames().length, errors.length]).toEqual([3, 1]);
  });
});

describe('background work', () => {
  test('belongs to no request', async () => {
    const [request, seen] = [new AsyncLocalStorage(), new Map()];
    const listening = onError(({ message }) => void seen.set(message.split(':')[0], request.getStore()));
    onTestFinished(() => listening.release());
    // Each kind of work fails, since its report shows where it ran: the working path is a file.
    const [factory, folder] = [newFactory(), newFolder()];
    const [path, workingPath] = [join(folder, 'a.properties'), join(folder, 'file')];
    writeFileSync(path, 'OPTION_CONFIG_AUTOFILE=true');
    writeFileSync(workingPath, '');
    await request.run('request', async () => {
      record(factory, 'a', 1);
      await factory.configure(path);
      await factory.configure({ workingPath, autoSnapshot: true, memorySavings: true, idleTime: 0, backgroundTime: 5 });
    });
    rmSync(path);
    await eventually(() => expect(seen.size).toBe(3));
    expect([...seen.values()]).toEqual([undefined, undefined, undefined]);
  });

  test('that a measurement starts is outside its request too', async () => {
    const { stdout, stderr } = await runScript(
      `import { AsyncLocalStorage, createHook } from 'node:async_hooks';
       import { readdirSync } from 'node:fs';
       import { setTimeout } from 'node:timers/promises';
       import { measure } from '@vibe/measure';
       const workingPath = process.env.FOLDER;
       await measure.configure({ workingPath, memorySavings: true, idleTime: 0, backgroundTime: 1 });
       measure.start('a').stop();
       while (readdirSync(workingPath).length === 0) await setTimeout(20);
       await setTimeout(200);

       const request = new AsyncLocalStorage();
       const stores = [];
       const hook = createHook({ init: (_, type) => /Timeout|Immediate/.test(type) && stores.push(request.getStore()) });
       hook.enable();
       request.run('request', () => measure.start('a').stop());
       hook.disable();
       console.log(stores.length > 0, stores.includes('request'));`,
      { env: { FOLDER: newFolder() } },
    );
    expect(stdout + stderr).toBe('true false\n');
  });
});
