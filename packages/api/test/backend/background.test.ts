import { expect, test } from 'vitest';
import { runScript } from '../../../../test/support/child.js';

test('background work belongs to no request, not even to the one that loaded Vibe', async () => {
  const { stdout } = await runScript(`
    import { AsyncLocalStorage } from 'node:async_hooks';
    const requests = new AsyncLocalStorage();
    await requests.run('first', async () => {
      const { inBackground } = await import('@vibe/api/backend');
      const later = inBackground(() => new Promise((resolve) => setTimeout(() => resolve(requests.getStore()), 1)));
      console.log(inBackground(() => requests.getStore()), await later, requests.getStore());
    });`);
  expect(stdout).toBe('undefined undefined first\n');
});
