import { expect, test } from 'vitest';
import { MBeanServer } from '../../src/index.js';
import { AccessControl, isLoopback } from '../../src/server/access.js';
import { holder } from '../fixtures.js';

const ops = { user: 'ops', password: 'secret', role: 'readwrite' };
const viewer = { user: 'viewer', password: 'look', role: 'readonly' };

/** What a client gets to do: the refusal, or the things that succeed. */
async function outcome({ users = [], anonymous, credentials, ownLoopbackPort = false }) {
  const server = new MBeanServer();
  server.register('a:name=plain', holder({ size: ['int', 1] }));
  server.register('a:name=restricted', holder({ size: ['int', 1] }, { restricted: true }));
  const admission = new AccessControl(server, users, anonymous).admit(credentials, { ownLoopbackPort });
  if (admission.refusal) return admission.refusal;
  const { connection } = admission.caller;
  const attempts = {
    read: connection.getAttribute('a:name=plain', 'size'),
    write: connection.setAttribute('a:name=plain', 'size', 2),
    invoke: connection.invoke('a:name=plain', 'echo', [2]),
    restricted: Promise.any([
      connection.getAttributes('a:name=restricted'),
      connection.invoke('a:name=restricted', 'echo', [2]),
    ]),
  };
  const results = await Promise.allSettled(Object.values(attempts));
  return Object.keys(attempts)
    .filter((_, i) => results[i].status === 'fulfilled')
    .join(' ');
}

test.each([
  [{ ownLoopbackPort: true }, 'read write invoke'],
  [{ ownLoopbackPort: true, credentials: ops }, 'read write invoke'],
  [{}, 'closed'],
  [{ anonymous: 'readonly', ownLoopbackPort: true }, 'read'],
  [{ anonymous: 'readwrite' }, 'read write invoke restricted'],
  [{ users: [ops], ownLoopbackPort: true }, 'login'],
  [{ users: [ops], credentials: ops }, 'read write invoke restricted'],
  [{ users: [ops, viewer], credentials: viewer }, 'read'],
  [{ users: [ops, viewer], credentials: { user: 'ops', password: 'look' } }, 'login'],
  [{ users: [ops], anonymous: 'readonly' }, 'read'],
  [{ users: [ops], anonymous: 'readonly', credentials: viewer }, 'login'],
])('%j gets: %s', async (setup, expected) => {
  expect(await outcome(setup)).toBe(expected);
});

test('only loopback addresses count as loopback', () => {
  const hosts = ['127.0.0.1', '127.8.0.1', '::1', '::ffff:127.0.0.1', 'localhost', '0.0.0.0', '::', '127.example.org'];
  expect(hosts.filter(isLoopback)).toEqual(hosts.slice(0, 5));
});
