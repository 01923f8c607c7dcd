import { once } from 'node:events';
import { chmodSync, lutimesSync, mkdirSync, readdirSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { basename, join } from 'node:path';
import { Counter } from '@vibe/api';
import { MemoryBackend } from '@vibe/backend-testkit';
import { ClusterBackend } from '@vibe/cluster';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Directory } from '../src/election/directory.ts';
import { eventually, exportAt, seriesAt, setUp } from './support/members.ts';

const line = (message) => `${JSON.stringify(message)}\n`;
const identity = { id: 'other', pid: process.pid, startedAt: 0 };
const hello = (protocol = 1) => line({ type: 'hello', protocol, identity, memory: {} });
const frame = (...entries) => hello() + line({ type: 'frame', entries });
const define = (kind, path = 'jobs') => ['define', 1, { kind, path, tags: {} }];

async function expectToGoOn(hub, worker) {
  exportAt(worker, 'jobs', new Counter()).increase(2);
  await worker.flush();
  expect(await seriesAt(hub, 'jobs')).toEqual([[{}, 2]]);
}

test('a member with another version of the protocol is refused, which is reported once', async () => {
  const { candidate, member, dial, errors } = setUp();
  const [hub, worker] = [await candidate(), await member()];
  for (const peer of [dial(), dial()]) {
    peer.socket.write(hello(2));
    await peer.closed;
    expect(JSON.parse(peer.text)).toEqual({ type: 'refused', reason: expect.stringMatching(/version 1.*version 2/) });
  }
  expect(errors).toMatchObject([{ code: 'VIBE_PROTOCOL_MISMATCH' }]);
  await expectToGoOn(hub, worker);
});

test('a member that the hub refuses says why, and takes over with all it recorded once that hub has gone', async () => {
  const { directory, start, codes } = setUp();
  const refuse = (socket) =>
    socket
      .on('error', () => {})
      .resume()
      .end(line({ type: 'refused', reason: 'version 9' }));
  const older = createServer(refuse).listen(new Directory('shop', directory).link(1).path);
  await once(older, 'listening');
  const memory = new MemoryBackend();
  const vibe = start((builder) => builder.withBackend(memory));
  exportAt(vibe, 'jobs', new Counter()).increase(2);
  await expect(vibe.ready()).rejects.toThrow('version 9');

  older.close();
  await eventually(() => vibe.ready());
  await vibe.flush();
  expect([memory.lastValue('jobs'), codes()]).toEqual([2, ['VIBE_PROTOCOL_MISMATCH']]);
});

test.each([
  ['not JSON', 'secret\n', 'not JSON'],
  ['no object', 'null\n', 'damaged'],
  ['oversized', hello() + 'x'.repeat(8 * 2 ** 20 + 1), 'longer than 8388608'],
  ['of a series that is unknown', frame([1, 5]), 'a series that was defined'],
  ['of an unknown kind', frame(define('meter')), 'a known kind'],
  ['a counter that falls', frame(define('counter'), [1, -5]), 'an increase of 0 or more'],
  ['counts that do not add up', frame(define('histogram', 'size'), [1, [-1, 1, 1, 1, 0, null, [5, 1]]]), 'damaged'],
  ['an event with no severity', frame(define('events', 'orders'), [1, { time: 1, message: '' }]), 'an event'],
])('a message that is %s ends its connection, is reported, and spoils nothing', async (_, text, cause) => {
  const { candidate, member, dial, errors } = setUp();
  const [hub, worker, peer] = [await candidate(), await member(), dial()];
  peer.socket.write(text);
  await peer.closed;
  await eventually(() =>
    expect(errors).toMatchObject([{ code: 'VIBE_DAMAGED_MESSAGE', message: expect.stringContaining(cause) }]),
  );
  expect(errors[0].message).not.toContain('secret');
  await expectToGoOn(hub, worker);
});

test.each([
  ['is a symbolic link', (path) => symlinkSync('.', path)],
  ['is not a directory', (path) => writeFileSync(path, '')],
  ['has the mode 0755 instead of 0700', (path) => (mkdirSync(path), chmodSync(path, 0o755))],
  [
    'belongs to another user',
    (path) => {
      mkdirSync(path, 0o700);
      // Only root could make a directory that is someone else's.
      const spy = vi.spyOn(process, 'geteuid').mockReturnValue(statSync(path).uid + 1);
      onTestFinished(() => spy.mockRestore());
    },
  ],
])('a directory that %s is refused by name', async (problem, make) => {
  const { directory, start, codes } = setUp();
  const path = join(directory, 'sockets');
  make(path);
  const vibe = start((builder) => builder.withDirectory(path).withBackend(new MemoryBackend()));
  await expect(vibe.ready()).rejects.toThrow(`${path} ${problem}`);
  expect([codes(), vibe.backend.isHub]).toEqual([['VIBE_UNSAFE_DIRECTORY'], false]);
});

test('a directory is made if it is missing, and refused if no socket fits in it', async () => {
  const { directory, candidate } = setUp();
  await candidate((builder) => builder.withDirectory(join(directory, 'a/b')));
  expect(statSync(join(directory, 'a/b')).mode & 0o777).toBe(0o700);
  const long = candidate((builder) => builder.withDirectory(join(directory, 'x'.repeat(90))));
  await expect(long).rejects.toThrow('too long a path');
});

test('a hub whose directory is deleted makes it again, and stays the only one', async () => {
  const { directory, candidate, member, errors } = setUp();
  const [hub, worker] = [await candidate(), await member()];
  rmSync(directory, { recursive: true });
  await eventually(() => expect(readdirSync(directory)).toHaveLength(2));
  expect([(await candidate()).backend.isHub, errors]).toEqual([false, []]);
  await expectToGoOn(hub, worker);
});

test('a new hub removes the old files of groups that are dead, and no others', async () => {
  const { directory, candidate } = setUp();
  const [dead, frozen] = ['dead', 'frozen'].map((name) => new Directory(name, directory).link(1).path);
  const server = createServer().listen(frozen);
  onTestFinished(() => void server.close());
  symlinkSync('gone.sock', dead);
  writeFileSync(join(directory, 'notes'), '');
  for (const name of readdirSync(directory)) lutimesSync(join(directory, name), 0, 0);
  await candidate();
  await eventually(() => expect(readdirSync(directory)).not.toContain(basename(dead)));
  expect(readdirSync(directory)).toEqual(expect.arrayContaining([basename(frozen), 'notes']));
});

test.each([
  [(builder) => builder.build(), 'needs a name'],
  [(builder) => builder.withName(''), "A group's name"],
  [(builder) => builder.withBackend(ClusterBackend.builder()), 'build()'],
  [(builder) => builder.withInterval(0), 'The interval'],
  [(builder) => builder.combine('queue', 'median'), 'sum, max, min or average'],
  [(builder) => builder.combine('/', 'sum'), 'A path'],
  [(builder) => builder.withDirectory(7), 'The directory'],
])('the builder refuses %s', (call, message) => {
  expect(() => call(ClusterBackend.builder())).toThrow(message);
});

test('where there are no Unix sockets, a group is refused by name', async () => {
  const { start } = setUp();
  const { geteuid } = process;
  process.geteuid = undefined;
  const vibe = start();
  process.geteuid = geteuid;
  await expect(vibe.ready()).rejects.toMatchObject({ code: 'VIBE_UNSUPPORTED' });
});

test('ready() rejects after 30 seconds where no member has a backend', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const ready = setUp()
    .start()
    .ready()
    .catch((error) => error);
  await vi.advanceTimersByTimeAsync(30_000);
  vi.useRealTimers();
  expect(await ready).toMatchObject({
    code: 'VIBE_TIMEOUT',
    message: expect.stringContaining('none of its members has a backend'),
  });
});
