import { expect, test } from 'vitest';
import { projectWithEverything } from '../support/installs.js';

test('the Piscina recipe loses no timing when the pool closes', async () => {
  using project = await projectWithEverything();
  project.writeRecipe(['worker.mjs', 'pool.mjs']);
  project.write(
    'main.mjs',
    `import { hashAll, pool, vibe } from './pool.mjs';
    await Promise.all([hashAll(['a', 'b']), hashAll(['c']), hashAll(['d', 'e'])]);
    await pool.close();
    await vibe.destroy();`,
  );
  const intervals = [...(await project.node('main.mjs')).matchAll(/pool\/hashing .*samples=(\d+)/g)];
  expect(intervals.reduce((sum, [, samples]) => sum + Number(samples), 0)).toBe(5);
});
