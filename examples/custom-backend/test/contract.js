import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { testBackend } from '@vibe/backend-testkit';
import { JsonLinesBackend } from '../index.js';

testBackend(test, {
  async setUp() {
    const folder = await mkdtemp(join(tmpdir(), 'json-lines-'));
    const file = join(folder, 'metrics.jsonl');
    await writeFile(file, '');
    return {
      createBackend: () => new JsonLinesBackend(file),
      received: async () =>
        (await readFile(file, 'utf8'))
          .split('\n')
          .slice(0, -1)
          .map((line) => JSON.parse(line)),
      tearDown: () => rm(folder, { recursive: true }),
    };
  },
});
