import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { tarballsOf } from '../support/installs.js';
import { UserProject } from '../support/user-project.js';
import { runWith } from '../support/workspace.js';
import { managerIn, MANAGERS } from './managers.js';
import { expectToUse, USES } from './programs.js';

test.each(MANAGERS)("with the manual's line, a slip in %s fails and asks no registry", async (name) => {
  const asked = [];
  const mock = createServer((request, response) => response.writeHead(404).end(void asked.push(request.url)));
  await once(mock.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void mock.close());
  using project = new UserProject();
  const manager = await managerIn(project, name, { otherRegistry: `http://127.0.0.1:${mock.address().port}/` });

  await expect(manager.add('@vibe/api')).rejects.toThrow();
  expect(asked).toEqual([]);
  await expect(manager.add('@other/api')).rejects.toThrow();
  expect(asked.join()).toContain('other');
});

const FIGURES = `
  import { NodeProbes, Vibe } from '@vibe/api';
  import { PrometheusBackend } from '@vibe/backend-prometheus';
  const prometheus = PrometheusBackend.builder().build();
  const vibe = Vibe.builder().withBackend(prometheus).build();
  NodeProbes.exportTo(vibe);
  await vibe.flush();
  await new Promise((resolve) => setTimeout(resolve, 100));
  await vibe.flush();
  console.log(await prometheus.metrics());
  await vibe.destroy();`;

/** As docs/runtime.md lists them. */
const MISSING = {
  Bun: [
    'active_resources',
    'event_loop_utilization',
    'gc_collections',
    'gc_pause_time',
    'memory_heap_limit',
    'memory_heap_usage',
  ],
  Deno: ['event_loop_utilization', 'gc_collections', 'gc_pause_time', 'memory_array_buffers'],
};

async function figuresIn(project, { runner, variables }) {
  project.write('figures.mjs', FIGURES);
  const { stdout } = await runWith(variables)(project.folder, ...runner, 'figures.mjs');
  return [...stdout.matchAll(/^node_(\w+?)(_bytes|_seconds|_ratio)?(_total)? \d/gm)].map(([, name]) => name);
}

test.each(MANAGERS.filter((name) => name !== 'npm'))('every package runs from its tarball with %s', async (name) => {
  using project = new UserProject();
  const manager = await managerIn(project, name);
  const specs = (await tarballsOf()).map((tarball) => {
    cpSync(tarball, join(project.folder, basename(tarball)));
    return `./${basename(tarball)}`;
  });
  await (name === 'Deno' ? project.install(...specs) : manager.add(...specs));
  for (const use of Object.keys(USES)) await expectToUse(project, use, manager.runner, manager.variables);

  if (name in MISSING) {
    const [inNode, here] = [
      await figuresIn(project, { runner: [process.execPath], variables: {} }),
      await figuresIn(project, manager),
    ];
    expect(inNode.filter((figure) => !here.includes(figure)).sort()).toEqual(MISSING[name]);
  }
});
