import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runScript, startNode } from '../../../test/support/child.ts';
import {
  anyText,
  AWKWARD_TEXTS,
  eventually,
  newFactory,
  newFolder,
  record,
  reportedErrors,
  rowsOf,
  savedXml,
  streamOf,
} from './support/helpers.ts';

const anyPoint = fc.record({
  name: anyText,
  priority: fc.double({ min: 0, max: 1e9, noNaN: true }),
  durations: fc.array(fc.oneof(fc.double({ min: 0, max: 1e10, noNaN: true }), fc.nat(2000)), { maxLength: 30 }),
  failures: fc.array(anyText, { maxLength: 7 }),
  userData: fc.dictionary(anyText, fc.oneof(anyText, fc.jsonValue({ maxDepth: 1 })), { maxKeys: 3 }),
});

function factoryOf(stages) {
  const factory = newFactory();
  for (const { snapshot, points } of stages) {
    factory.takeSnapshot(snapshot);
    for (const { name, durations, failures, ...settings } of points) {
      Object.assign(factory.point(name), settings);
      record(factory, name, ...durations);
      for (const message of failures) factory.start(name).fail(new Error(message));
    }
  }
  return factory;
}

/** Runs in both processes, so it uses nothing from this file. */
function contentsOf(factory) {
  const report = (options) => JSON.parse(factory.report('json', options));
  return [report({}).points, ...factory.snapshotNames().map((snapshot) => report({ snapshot }))];
}

test('another process loads the same figures, user data and snapshots, for any name', async () => {
  const awkward = AWKWARD_TEXTS.map((text) => ({
    snapshot: text,
    points: [{ name: text, durations: [1], failures: [text], userData: { [text]: text } }],
  }));
  const anyStages = fc.array(fc.record({ snapshot: anyText, points: fc.array(anyPoint, { maxLength: 5 }) }), {
    maxLength: 3,
  });
  const factories = [awkward, ...fc.sample(anyStages, 100)].map(factoryOf);
  const folder = newFolder();
  for (const [i, factory] of factories.entries()) await factory.save(join(folder, `${i}.xml`));

  const { stdout, stderr } = await runScript(
    `import { measure } from '@vibe/measure';
     for (let i = 0; i < ${factories.length}; i++) {
       await measure.load(process.env.FOLDER + '/' + i + '.xml');
       measure.applicationName = 'Shop';
       console.log(JSON.stringify((${contentsOf})(measure)));
     }`,
    { env: { FOLDER: folder } },
  );
  expect(stderr).toBe('');
  const loaded = stdout.trimEnd().split('\n');
  factories.forEach((factory, i) => expect(JSON.parse(loaded[i]), `file ${i}`).toEqual(contentsOf(factory)));
  expect(readFileSync(join(folder, '0.xml'), 'latin1')).toMatch(/^[\n -~]+$/);
});

test('a load replaces, and what the program holds stays good', async () => {
  const [saved, factory] = [newFactory(), newFactory()];
  record(saved, 'a', 5);
  saved.takeSnapshot('theirs');
  record(factory, 'a', 1);
  record(factory, 'gone', 1);
  factory.takeSnapshot('ours');
  const held = factory.point('a');
  const open = factory.start('open');
  await factory.load(streamOf(await savedXml(saved)));
  open.stop();
  expect(held.read()).toEqual(saved.point('a').read());
  expect(factory.point('open').read()).toMatchObject({ accessCount: 1, active: 0 });
  expect([factory.pointNames().sort(), factory.snapshotNames()]).toEqual([['a', 'open'], ['theirs']]);
});

test('a merge adds the figures, and keeps the present priority and user data', async () => {
  const [saved, factory] = [newFactory(), newFactory()];
  for (const [one, durations, userData] of [
    [saved, [2, 4, 4, 4], { a: 1, b: 1 }],
    [factory, [5, 5, 7, 9], { b: 2 }],
  ]) {
    record(one, 'a', ...durations);
    one.start('a').fail('no');
    Object.assign(one.point('a'), { priority: durations[0], userData });
    one.takeSnapshot(`from ${durations[0]}`);
  }
  saved.start('a');
  await factory.load(streamOf(await savedXml(saved)), { merge: true });
  expect(rowsOf(factory)).toMatchObject([
    {
      accessCount: 8,
      total: 40,
      min: 2,
      max: 9,
      deviation: 2,
      exceptionCount: 2,
      active: 0,
      priority: 5,
      userData: { a: 1, b: 2 },
    },
  ]);
  expect(factory.snapshotNames()).toEqual(['from 5', 'from 2']);
});

test('points past the limit are loaded into the overflow point', async () => {
  const errors = reportedErrors();
  const [saved, factory] = [newFactory(), newFactory({ limit: 1 })];
  for (const name of 'abc') record(saved, name, 1);
  await factory.load(streamOf(await savedXml(saved)));
  expect(rowsOf(factory)).toMatchObject([{ name: '__overflow__', accessCount: 2 }, { name: 'a' }]);
  expect(errors).toHaveLength(1);
});

test('a process killed during a save leaves the last good file, and the next save clears up', async () => {
  const folder = newFolder();
  const path = join(folder, 'points.xml');
  const { child, exited } = startNode(
    [
      '--input-type=module',
      '--eval',
      `import { measure } from '@vibe/measure';
       import { readdirSync, statSync } from 'node:fs';
       process.chdir(process.env.FOLDER);
       measure.start('good').stop();
       await measure.save('points.xml');
       for (let i = 0; i < 50_000; i++) measure.start('p' + i).stop();
       void measure.save('points.xml');
       setInterval(() => {
         const isHalfWritten = readdirSync('.').some((name) => statSync(name).size > 10_000);
         if (isHalfWritten) process.kill(process.pid, 'SIGKILL');
       }, 1);`,
    ],
    { env: { FOLDER: folder } },
  );
  expect(await exited).toMatchObject({ signal: 'SIGKILL', stderr: '' });
  expect(readdirSync(folder).sort()).toEqual([expect.stringContaining(`${child.pid}`), 'points.xml']);

  const factory = newFactory();
  await factory.load(path);
  expect(factory.pointNames()).toEqual(['good']);
  await factory.save(pathToFileURL(path));
  await eventually(() => expect(readdirSync(folder)).toEqual(['points.xml']));
});

test('a save keeps the link and the mode of the file that it replaces', async () => {
  const [factory, folder] = [newFactory(), newFolder()];
  const [real, link] = [join(folder, 'real.xml'), join(folder, 'link.xml')];
  await factory.save(real);
  chmodSync(real, 0o600);
  symlinkSync(real, link);
  record(factory, 'new', 1);
  await Promise.all([factory.save(link), factory.save(link)]);
  expect([lstatSync(link).isSymbolicLink(), statSync(real).mode & 0o777]).toEqual([true, 0o600]);
  expect(readFileSync(real, 'utf8')).toContain('name="new"');
});

test('a file that cannot be written or read is named', async () => {
  const path = join(newFolder(), 'missing/points.xml');
  await expect(newFactory().save(path)).rejects.toThrow(`Could not write ${path}: ENOENT`);
  await expect(newFactory().load(path)).rejects.toThrow(`Could not read ${path}: ENOENT`);
  await expect(newFactory().save()).rejects.toThrow('must be a path or a writable stream');
});
