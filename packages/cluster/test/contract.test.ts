import { rmSync } from 'node:fs';
import { Vibe } from '@vibe/api';
import { MemoryBackend, testBackend } from '@vibe/backend-testkit';
import { ClusterBackend } from '@vibe/cluster';
import { describe, test } from 'vitest';
import { newDirectory } from './support/members.ts';

describe.each(['is the hub', 'has a hub beside it'])('a member that %s', (role) => {
  testBackend(test, {
    patience: 20_000,
    async setUp() {
      const [directory, memory] = [newDirectory(), new MemoryBackend({ interval: 100 })];
      const builder = () => ClusterBackend.builder().withName('kit').withDirectory(directory);
      const withBackend = () => builder().withBackend(memory).build();
      const hub = role === 'is the hub' ? undefined : Vibe.builder().withBackend(withBackend()).build();
      await hub?.ready();
      return {
        createBackend: hub ? () => builder().build() : withBackend,
        received: () => [...memory.samples, ...memory.events].filter(({ path }) => path !== 'cluster/workers'),
        async tearDown() {
          await hub?.destroy();
          rmSync(directory, { recursive: true });
        },
      };
    },
  });
});
