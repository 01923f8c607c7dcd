import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { listen } from '@vibe/api';
import { expect, test } from 'vitest';
import { runScript } from '../../../../test/support/child.js';

test('it listens on loopback, names a port in use, and ends connections when it closes', async () => {
  const server = createServer();
  const { port, close } = await listen(server, { name: 'First', port: 0 });
  expect(server.address().address).toBe('127.0.0.1');
  await expect(listen(createServer(), { name: 'Second', port })).rejects.toThrow(
    `Second cannot listen on 127.0.0.1:${port}: the port is in use`,
  );
  const client = connect(port, '127.0.0.1');
  await once(server, 'connection');
  await Promise.all([close(), once(client, 'close')]);
});

test('neither the server nor a connection keeps the process alive', async () => {
  const { code } = await runScript(`
    import { connect, createServer } from 'node:net';
    import { listen } from '@vibe/api';
    const { port } = await listen(createServer((socket) => socket.write('hello')), { name: 'Test', port: 0 });
    const client = connect(port, '127.0.0.1').once('data', () => client.unref());`);
  expect(code).toBe(0);
});
