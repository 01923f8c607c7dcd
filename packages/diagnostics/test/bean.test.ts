import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Vibe } from '@vibe/api';
import { JmxBackend, MBeanExporter } from '@vibe/backend-jmx';
import { ProfilesBean } from '@vibe/diagnostics';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connectJmx, java, startJvm } from '../../../test/support/jmx-client.ts';
import { eventually, newFolder, resultOf } from './support.ts';

const NAME = 'vibe:type=Profiles';
const OPERATIONS = [
  ['profileCpu', 1],
  ['profileAllocations', 1],
  ['profileRetained', 1],
  ['readLastProfile'],
  ['writeHeapSnapshot'],
];

async function offer(options) {
  const builder = JmxBackend.builder().withPort(0).withHttpPort(0);
  const jmx = builder.addUser('ops', 'secret', 'readwrite').addUser('viewer', 'secret', 'readonly').build();
  const vibe = Vibe.builder().withBackend(jmx).build();
  onTestFinished(() => vibe.destroy());
  await vibe.ready();
  const registration = new MBeanExporter(jmx.server).register(new ProfilesBean(options));
  const jolokia = async (user, request) => {
    const response = await fetch(`http://127.0.0.1:${jmx.httpPort}/jolokia`, {
      method: 'POST',
      headers: { authorization: `Basic ${btoa(`${user}:secret`)}` },
      body: JSON.stringify({ mbean: NAME, ...request }),
    });
    return response.json();
  };
  const exec = (user, operation, ...args) => jolokia(user, { type: 'exec', operation, arguments: args });
  const underWay = async () => (await jolokia('viewer', { type: 'read', attribute: 'underWay' })).value;
  return { jmx, registration, exec, underWay };
}

test("Java's client takes profiles as readwrite, and none as readonly", async () => {
  const directory = newFolder();
  const { jmx } = await offer({ directory });
  const jvm = startJvm();
  onTestFinished(() => jvm.close());
  const [ops, viewer] = await Promise.all(
    ['ops', 'viewer'].map((user) => connectJmx(jvm, jmx.url, { user, password: 'secret' })),
  );

  await expect(viewer.invoke(NAME, 'profileCpu', [java.int(1)])).rejects.toThrow(/Access denied/);
  expect(await viewer.getAll(NAME)).toEqual({ underWay: null, heapSnapshotsGranted: false });

  const path = await ops.invoke(NAME, 'profileCpu', [java.int(1)]);
  expect([dirname(path), statSync(path).mode & 0o777]).toEqual([directory, 0o600]);
  expect(await ops.invoke(NAME, 'readLastProfile')).toBe(readFileSync(path, 'utf8'));
  await expect(ops.invoke(NAME, 'writeHeapSnapshot')).rejects.toThrow(/need a grant of their own/);

  // No caller can name a file.
  const { operations } = await ops.info(NAME);
  expect(new Set(operations.flatMap(({ signature }) => signature.map(({ type }) => type)))).toEqual(new Set(['int']));
});

test('Jolokia refuses every operation to a readonly user', async () => {
  const directory = newFolder();
  const { exec } = await offer({ directory, heapSnapshots: true });
  for (const call of OPERATIONS) expect(await exec('viewer', ...call)).toMatchObject({ status: 403 });
  expect(readdirSync(directory)).toEqual([]);
});

test('Jolokia takes each kind of profile, one at a time', async () => {
  const { exec, underWay } = await offer({ directory: newFolder() });
  expect((await exec('ops', 'readLastProfile')).error).toContain('No profile has been taken');
  for (const seconds of [0, 601]) expect((await exec('ops', 'profileCpu', seconds)).error).toContain('from 1 to 600');

  for (const operation of ['profileAllocations', 'profileRetained']) {
    expect((await exec('ops', operation, 1)).value).toMatch(/\.heapprofile$/);
    expect(JSON.parse((await exec('ops', 'readLastProfile')).value).head.callFrame.functionName).toBe('(root)');
  }
  expect(await underWay()).toBe(null);
});

test('a profile under way turns others away, and ends with its bean', async () => {
  const directory = newFolder();
  const { exec, underWay, registration } = await offer({ directory });
  const long = exec('ops', 'profileCpu', 600);
  await eventually(async () => expect(await underWay()).toBe('a CPU profile'));
  expect((await exec('ops', 'profileAllocations', 1)).error).toContain('already taking a CPU profile');
  registration.unregister();
  expect((await long).error).toContain('aborted');
  expect(readdirSync(directory)).toEqual([]);
});

test('a granted snapshot is a path and never bytes, and a remote profile keeps no process alive', async () => {
  const directory = newFolder();
  const { path, refusal } = await resultOf(`
    import { JmxBackend, MBeanExporter } from '@vibe/backend-jmx';
    import { ProfilesBean } from '@vibe/diagnostics';
    const { server } = JmxBackend.builder().withPort(false).build();
    new MBeanExporter(server).register(new ProfilesBean({ directory: ${JSON.stringify(directory)}, heapSnapshots: true }));
    const { value: path } = await server.invoke('${NAME}', 'writeHeapSnapshot', []);
    const refusal = await server.invoke('${NAME}', 'readLastProfile', []).catch(({ message }) => message);
    void server.invoke('${NAME}', 'profileCpu', [600]);
    print({ path, refusal });`);
  expect(readdirSync(directory)).toEqual([basename(path)]);
  expect(JSON.parse(readFileSync(path, 'utf8')).snapshot.node_count).toBeGreaterThan(0);
  expect(refusal).toContain('No profile has been taken');
});

test.each([
  [{ maxFiles: 3 }, 2],
  [{ maxBytes: 15e6 }, 1],
  [{ maxBytes: 1 }, 0],
])("%o bounds the files, those of earlier processes too, and spares other people's", async (bounds, kept) => {
  const directory = newFolder();
  const older = ['1.cpuprofile', '2.heapsnapshot.x1.partial', '3.heapsnapshot', '4.heapprofile'].map(
    (ending, i) => `vibe-2020010${i + 1}T000000000Z-${ending}`,
  );
  for (const name of [...older, 'mine.cpuprofile']) writeFileSync(join(directory, name), Buffer.alloc(10e6));
  const { value } = await (await offer({ directory, ...bounds })).exec('ops', 'profileRetained', 1);
  expect(readdirSync(directory)).toEqual(['mine.cpuprofile', ...older.slice(4 - kept), basename(value)]);
});

test("the default folder is the user's alone, and is refused if others can write to it", async () => {
  vi.stubEnv('TMPDIR', newFolder());
  onTestFinished(() => void vi.unstubAllEnvs());
  const { exec } = await offer();
  const { value } = await exec('ops', 'profileRetained', 1);
  const folder = join(process.env.TMPDIR, `vibe-profiles-${process.getuid()}`);
  expect([dirname(value), statSync(folder).mode & 0o777]).toEqual([folder, 0o700]);
  chmodSync(folder, 0o777);
  expect((await exec('ops', 'profileCpu', 1)).error).toContain("it is not this user's alone");
});

test.each([
  [{ maxFiles: 0 }, 'maxFiles must be a whole number above zero'],
  [{ maxBytes: '1GB' }, 'maxBytes must be a whole number above zero'],
  [{ heapSnapshots: 'false' }, 'heapSnapshots must be true or false'],
  [{ directory: '' }, 'directory must be a path'],
  [{ folder: '/tmp' }, "but is 'folder'"],
])('%o is refused', (options, message) => expect(() => new ProfilesBean(options as never)).toThrow(message));
