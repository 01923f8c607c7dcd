import { expect, test } from 'vitest';
import { runScript } from '../../../../test/support/child.js';

const MIB = 2 ** 20;

const LEAK = `import('@vibe/api').then(({ NodeProbes }) => {
  const [usage, kept] = [NodeProbes.heapMemoryAsFraction(), []];
  for (let peak = 0; ; kept.push(new Array(8000).fill(1.5))) {
    if (usage.read() > peak + 0.005) process.getBuiltinModule('node:fs').writeSync(1, (peak = usage.read()) + '\\n');
  }
})`;
const LIMIT = `import('@vibe/api').then(({ NodeProbes }) => console.log(NodeProbes.memory().read().heapLimit))`;

const inWorker = (source, options) =>
  `import { Worker } from 'node:worker_threads';
  new Worker(${JSON.stringify(source)}, { eval: true, ...${JSON.stringify(options)} });`;

const limitOf = async (source, options = {}) => Number((await runScript(source, options)).stdout) / MIB;

/** What Node asks of V8 for the old generation on this machine, which it tells only to a worker. */
const byDefault = () =>
  limitOf(
    inWorker(
      `import('node:worker_threads').then((w) => console.log(w.resourceLimits.maxOldGenerationSizeMb * ${MIB}))`,
      {},
    ),
  );

test('heap usage nears 1 before the heap runs out', async () => {
  const { stdout, stderr } = await runScript(inWorker(LEAK, { resourceLimits: { maxOldGenerationSizeMb: 64 } }));
  expect(stderr).toMatch(/ERR_WORKER_OUT_OF_MEMORY|heap out of memory/);
  const shown = stdout.trim().split('\n').map(Number);
  expect(shown[0]).toBeLessThan(0.3);
  expect(shown.at(-1)).toBeGreaterThan(0.9);
  expect(shown.at(-1)).toBeLessThanOrEqual(1);
});

test.each([
  ['an option', LIMIT, { flags: ['--max-old-space-size=90', '--max_old_space_size=128'] }],
  ['NODE_OPTIONS', LIMIT, { env: { NODE_OPTIONS: '--max-old-space-size=128 --max-semi-space-size=5' } }],
  [
    'an option over NODE_OPTIONS',
    LIMIT,
    { flags: ['--max-old-space-size=128'], env: { NODE_OPTIONS: '--max-old-space-size=90' } },
  ],
  ['an option that the program cannot see', `process.execArgv = []; ${LIMIT}`, { flags: ['--max-old-space-size=128'] }],
  [
    "a worker's limits",
    inWorker(LIMIT, { resourceLimits: { maxOldGenerationSizeMb: 128, maxYoungGenerationSizeMb: 10 } }),
    {},
  ],
  [
    "an option over a worker's limits",
    inWorker(LIMIT, { execArgv: [], resourceLimits: { maxOldGenerationSizeMb: 50 } }),
    { flags: ['--max-old-space-size=128'] },
  ],
])("the heap's limit is the old generation's, as set by %s", async (_, source, options) => {
  expect(await limitOf(source, options)).toBe(128);
});

test.each([
  ['no option', LIMIT, []],
  ['a young generation of another size', LIMIT, ['--max-semi-space-size=100']],
  ['NODE_OPTIONS set after the start', `process.env.NODE_OPTIONS = '--max-old-space-size=99'; ${LIMIT}`, []],
])("the heap's limit is Node's default with %s", async (_, source, flags) => {
  expect(await limitOf(source, { flags })).toBeCloseTo(await byDefault(), -0.5);
});
