import { inspect } from 'node:util';
import { onError } from '@vibe/api';
import { expect, test } from 'vitest';
import { basic, OPS, send, startJolokia, VIEWER, withUsers } from './jolokia/fixtures.js';
import { logIn } from './raw-client.js';

test('guesses over RMI and HTTP wait in one line, which those who are logged in pass', async () => {
  const reports = [];
  using _listening = onError((error) => reports.push(error));
  const { jmx, url } = await startJolokia((builder) => withUsers(builder).withPort(0));
  const java = await logIn(jmx.port, { user: 'viewer', password: 'look' });
  await send(url, { headers: OPS });

  const startedAt = performance.now();
  let failed = 0;
  const guesses = Array.from({ length: 15 }).flatMap(() => [
    send(url, { headers: basic('hunter1', 'hunter2') }).then(({ status }) => (failed += Number(status === 401))),
    logIn(jmx.port, { user: 'ops', password: 'hunter3' }).catch(
      ({ message }) => (failed += Number(/invalid user/.test(message))),
    ),
  ]);
  await expect.poll(() => failed, { timeout: 20_000, interval: 10 }).toBeGreaterThan(1);
  const newcomer = send(url, { headers: VIEWER }).then(({ status }) => [status, failed > 15]);
  expect((await send(url, { headers: OPS })).status).toBe(200);
  expect(await java.call('getDefaultDomain', null)).toBe('DefaultDomain');
  expect(failed).toBeLessThan(30);

  await Promise.all(guesses);
  expect(failed).toBe(30);
  expect(performance.now() - startedAt).toBeGreaterThanOrEqual(3000);
  expect(await newcomer).toEqual([200, true]);
  await jmx.close();
  expect(reports.map(({ message }) => message)).toEqual([
    'The JMX backend: A login failed, from 127.0.0.1',
    'The JMX backend: 29 logins failed, from 127.0.0.1',
  ]);
  expect(inspect(reports, { depth: 9 })).not.toContain('hunter');
});

test('a client that sends empty credentials is anonymous', async () => {
  const open = await startJolokia((builder) => withUsers(builder).allowAnonymous('readonly').withPort(0));
  const closed = await startJolokia((builder) => withUsers(builder).withPort(0));
  for (const nothing of [null, '']) {
    const login = { user: nothing, password: nothing };
    expect(await (await logIn(open.jmx.port, login)).call('getDefaultDomain', null)).toBe('DefaultDomain');
    await expect(logIn(closed.jmx.port, login)).rejects.toThrow('credentials required');
  }
  expect((await send(open.url, { headers: basic('', '') })).status).toBe(200);
  expect((await send(closed.url, { headers: basic('', '') })).text).toContain('credentials required');
  expect((await send(open.url, { headers: basic('ops', '') })).status).toBe(401);
});
