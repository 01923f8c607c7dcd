// Groups whose members are all in the test's own process.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onError, Vibe } from '@vibe/api';
import { MemoryBackend } from '@vibe/backend-testkit';
import { ClusterBackend } from '@vibe/cluster';
import { onTestFinished, vi } from 'vitest';

export const eventually = (assertion) => vi.waitFor(assertion, { timeout: 40_000, interval: 20 });

export const newDirectory = () => mkdtempSync(join(tmpdir(), 'vibe-group-'));

export function setUp() {
  const directory = newDirectory();
  const vibes = [];
  const errors = [];
  const listening = onError((error) => errors.push(error));
  onTestFinished(async () => {
    for (const vibe of vibes.reverse()) await vibe.destroy();
    listening.release();
    rmSync(directory, { recursive: true, force: true });
  });

  /** A member that has not been waited for. `adjust` gets its builder. */
  function start(adjust = (builder) => builder) {
    const backend = adjust(ClusterBackend.builder().withName('shop').withDirectory(directory).withInterval(20)).build();
    const vibe = Vibe.builder().withBackend(backend).build();
    vibes.push(vibe);
    return Object.assign(vibe, { backend });
  }

  async function member(adjust?) {
    const vibe = start(adjust);
    await vibe.ready();
    return vibe;
  }

  /** A member with a backend. The first becomes the hub. */
  async function candidate(adjust = (builder) => builder, memory = new MemoryBackend({ interval: '1h' })) {
    return Object.assign(await member((builder) => adjust(builder.withBackend(memory))), { memory });
  }

  /** A bare connection to the hub, with the messages that it has got. */
  function dial() {
    const socket = connect(
      join(
        directory,
        readdirSync(directory).find((name) => name.includes('hub.')),
      ),
    );
    const peer = { socket, text: '', closed: new Promise((resolve) => socket.on('close', resolve)) };
    socket.on('error', () => {}).on('data', (part) => (peer.text += part));
    onTestFinished(() => void socket.destroy());
    return peer;
  }

  return { directory, errors, codes: () => errors.map(({ code }) => code), start, member, candidate, dial };
}

export const exportAt = (vibe, path, object, tags = {}) => vibe.export(object).at(path).withTags(tags).done().get();

/** What the hub has now: for each series at a path, its tags and value. */
export async function seriesAt(hub, path) {
  hub.memory.samples.length = 0;
  await hub.flush();
  const samples = hub.memory.samples.filter((sample) => sample.path === path);
  return [...new Map(samples.map(({ tags, value }) => [JSON.stringify(tags), [tags, value]])).values()];
}
