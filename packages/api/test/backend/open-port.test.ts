import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { listen } from '@vibe/api';
import { openPort } from '@vibe/api/backend';
import { expect, test, vi } from 'vitest';

const takePort = () => listen(createServer(), { name: 'The old process', port: 0 });
const newServer = () => createServer((_, response) => response.end('new'));

test('a port that is taken fails the first try, and is served once it is free', async () => {
  const old = await takePort();
  const port = openPort(newServer(), { name: 'The new one', port: old.port });
  await expect(port.opened).rejects.toThrow(/port is in use.*tried again/);
  expect(port.port).toBeUndefined();
  await old.close();
  await vi.waitFor(() => expect(port.port).toBe(old.port), 10_000);
  expect(await (await fetch(`http://127.0.0.1:${old.port}`)).text()).toBe('new');
  await port.close();
  expect(port.port).toBeUndefined();
});

test.each([
  ['it was closed meanwhile', true],
  ['it was told not to try again', false],
])('a port that comes free is left alone if %s', async (_, retry) => {
  const old = await takePort();
  const server = newServer();
  const port = openPort(server, { name: 'The new one', port: old.port, retry });
  await expect(port.opened).rejects.toThrow(/port is in use/);
  if (retry) await port.close();
  await old.close();
  await sleep(400);
  expect(server.listening).toBe(false);
});
