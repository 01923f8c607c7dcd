import fs, { readdirSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { runScript } from '../../../test/support/child.ts';
import {
  eventually,
  newFactory,
  newFolder,
  record,
  reportedErrors,
  rowsOf,
  savedXml,
  streamOf,
} from './support/helpers.ts';
import { savingFactory } from './support/savings.ts';

describe('memory savings', () => {
  test('leave a point whole for reading, reports, snapshots and saves', async () => {
    const { factory, movedOut, isOnDisk } = savingFactory();
    record(factory, 'a', 1, 2, 300);
    factory.start('a').fail(new Error('\ud800 größe'));
    Object.assign(factory.point('a'), { priority: 2, userData: { team: 'shop' } });
    const [figures, rows] = [factory.point('a').read(), rowsOf(factory)];
    await movedOut('a');
    factory.takeSnapshot('s');
    expect([factory.point('a').read(), rowsOf(factory), rowsOf(factory, { snapshot: 's' })]).toEqual([
      figures,
      rows,
      rows,
    ]);
    const other = newFactory();
    await other.load(streamOf(await savedXml(factory)));
    expect([rowsOf(other), isOnDisk('a')]).toEqual([rows, true]);
  });

  test('bring a point back without making the measurement wait for the disk', async () => {
    const { factory, movedOut, inside } = savingFactory();
    record(factory, 'a', 1, 2);
    await movedOut('a');
    await factory.configure({ idleTime: '1h' });
    const readSync = vi.spyOn(fs, 'readSync');
    syncBuiltinESMExports();
    onTestFinished(() => (readSync.mockRestore(), syncBuiltinESMExports()));
    record(factory, 'a', 3);
    expect(inside('a').stored).toBeDefined();
    await eventually(() => expect(inside('a').stored).toBeUndefined());
    expect(factory.point('a').read()).toMatchObject({ accessCount: 3, total: 6 });
    expect(readSync).not.toHaveBeenCalled();
  });

  test('keep what the program holds good, and still count towards the limit', async () => {
    const errors = reportedErrors();
    const { factory, movedOut } = savingFactory();
    await factory.configure({ limit: 1 });
    const cache = factory.monitor(new Map());
    const point = factory.point('Map#get');
    const { userData } = point;
    cache.get(1);
    await movedOut('Map#get');
    record(factory, 'another', 1);
    expect([factory.pointNames().sort(), errors.length]).toEqual([['Map#get', '__overflow__'], 1]);
    userData.team = 'shop';
    cache.get(1);
    expect(point.read()).toMatchObject({ accessCount: 2, maxActive: 1 });
    expect(point.userData).toEqual({ team: 'shop' });
    await movedOut('__overflow__');
    await factory.load(streamOf(await savedXml(newFactory())));
    expect(factory.pointNames()).toEqual([]);
  });

  test('leave points that are in use, or were used lately', async () => {
    const { factory, movedOut, isOnDisk, inside } = savingFactory();
    for (const name of ['open', 'idle']) record(factory, name, 1);
    using _ = factory.start('open');
    await movedOut('idle');
    expect(isOnDisk('open')).toBe(false);

    await factory.configure({ idleTime: '1h' });
    for (const name of ['recent', 'old']) record(factory, name, 1);
    inside('old').usedAt -= 3_600_000;
    await movedOut('old');
    expect(isOnDisk('recent')).toBe(false);
  });

  test('lose no count, however uses, reads and resets fall between the moves', async () => {
    const errors = reportedErrors();
    const { factory, workingPath, isOnDisk } = savingFactory();
    const names = [...'abcdef'];
    const expected = Object.fromEntries(names.map((name) => [name, { accessCount: 0, total: 0, exceptionCount: 0 }]));
    let usesFromDisk = 0;
    const actions = {
      use(name, duration) {
        if (factory.pointNames().includes(name) && isOnDisk(name)) usesFromDisk++;
        record(factory, name, duration);
        expected[name].accessCount++;
        expected[name].total += duration;
      },
      fail: (name) => (factory.start(name).fail('no'), expected[name].exceptionCount++),
      read(name) {
        const figures = factory.point(name).read();
        expect(figures).toMatchObject(expected[name]);
        expect(figures.exceptions).toHaveLength(Math.min(figures.exceptionCount, 5));
      },
      reset: (name) => (
        factory.point(name).reset(),
        (expected[name] = { accessCount: 0, total: 0, exceptionCount: 0 })
      ),
      turn: () => setImmediate(),
      pause: () => setTimeout(1),
    };
    const kinds = fc.constantFrom(...'use use use use fail read turn turn turn pause pause'.split(' '));
    const steps = fc.sample(fc.tuple(kinds, fc.constantFrom(...names), fc.nat(1000)), 3000);
    for (const [i, [kind, name, duration]] of steps.entries()) await actions[i % 97 ? kind : 'reset'](name, duration);

    expect(usesFromDisk).toBeGreaterThan(0);
    expect(statSync(join(workingPath, readdirSync(workingPath)[0])).size).toBeLessThan(64 * 1024);
    await factory.close();
    names.forEach(actions.read);
    expect(errors).toEqual([]);
    await eventually(() => expect(readdirSync(workingPath)).toEqual([]));
  });

  test('really lower memory, and leave no file behind', async () => {
    const folder = newFolder();
    const { stdout, stderr } = await runScript(
      `import { measure } from '@vibe/measure';
       import { setTimeout } from 'node:timers/promises';
       const bytes = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
       // Loads the encoder, which is no part of the points.
       measure.start('first').stop();
       await measure.save(process.env.FOLDER + '/first.xml');
       const empty = bytes();
       for (let i = 0; i < 4000; i++) measure.start('p' + i).stop();
       measure.report();
       const full = bytes() - empty;
       await measure.configure({ memorySavings: true, idleTime: 0, backgroundTime: 1, workingPath: process.env.FOLDER });
       while (bytes() - empty > full * 0.7) await setTimeout(500);
       console.log(JSON.parse(measure.report('json')).points.reduce((sum, point) => sum + point.accessCount, 0));`,
      { flags: ['--expose-gc'], env: { FOLDER: folder } },
    );
    expect([stdout, stderr, readdirSync(folder)]).toEqual(['4001\n', '', ['first.xml']]);
  });

  test.each([
    ['ends', '', /^true\n$/],
    ['closes the factory', "await measure.close(); console.log(measure.point('p0').read().accessCount);", /^1\n/],
  ])('do not hold up a program that %s in the middle of a round', async (_, ending, output) => {
    const result = await runScript(
      `import { measure } from '@vibe/measure';
       import { readdirSync, statSync } from 'node:fs';
       import { setTimeout } from 'node:timers/promises';
       process.chdir(process.env.FOLDER);
       for (let i = 0; i < 20_000; i++) measure.start('p' + i).stop();
       const bytesMoved = () => readdirSync('.').reduce((sum, name) => sum + statSync(name).size, 0);
       process.on('exit', () => console.log(bytesMoved() < 10_000 * 512));
       await measure.configure({ memorySavings: true, idleTime: 0, backgroundTime: 1, workingPath: '.' });
       while (bytesMoved() === 0) await setTimeout(1);
       ${ending}`,
      { env: { FOLDER: newFolder() } },
    );
    expect(result).toMatchObject({ code: 0, stderr: '', stdout: expect.stringMatching(output) });
  });

  test('keep points in memory while the folder cannot be used, and follow a change of folder', async () => {
    const errors = reportedErrors();
    const { factory, workingPath, movedOut } = savingFactory();
    record(factory, 'first', 1);
    await movedOut('first');
    writeFileSync(join(workingPath, 'file'), '');
    await factory.configure({ workingPath: join(workingPath, 'file') });
    record(factory, 'second', 2);
    await eventually(() => expect(errors[0]).toMatch(/^Memory savings: Could not create .*file/));
    await factory.configure({ workingPath: join(workingPath, 'other') });
    await movedOut('second');
    expect(rowsOf(factory).map(({ total }) => total)).toEqual([2, 1]);
  });

  test('say so when their file is damaged, and save nothing incomplete', async () => {
    const errors = reportedErrors();
    const { factory, workingPath, movedOut } = savingFactory();
    record(factory, 'a', 1);
    await movedOut('a');
    truncateSync(join(workingPath, readdirSync(workingPath)[0]));
    factory.point('a').read();
    expect(errors).toEqual([expect.stringMatching(/^The figures of the point 'a' are incomplete: Could not read/)]);
    await expect(factory.save(join(workingPath, 'points.xml'))).rejects.toThrow(/Could not read .*\.swap/);
    factory.point('a').reset();
  });
});

test('automatic snapshots can be loaded, and only the latest stay', async () => {
  const workingPath = newFolder();
  const { stdout: endedPid } = await runScript('process.stdout.write(String(process.pid))');
  const named = (pid) => Array.from({ length: 7 }, (_, i) => `snapshot-2020010${i + 1}T000000000Z-${pid}.xml`);
  const [ended, running, own] = [endedPid, process.ppid, process.pid].map(named);
  for (const name of ['notes.xml', ...ended, ...running, ...own]) writeFileSync(join(workingPath, name), '');
  const factory = newFactory({ autoSnapshot: true, backgroundTime: 1, workingPath });
  record(factory, 'a', 5);
  await eventually(() => expect(readdirSync(workingPath)).not.toContain(own.at(-1)));
  await factory.close();

  const files = readdirSync(workingPath).sort();
  expect(files.slice(0, -5)).toEqual(['notes.xml', ...ended.slice(2), ...running].sort());
  const other = newFactory();
  await other.load(join(workingPath, files.at(-1)));
  expect(rowsOf(other)).toEqual(rowsOf(factory));
});
