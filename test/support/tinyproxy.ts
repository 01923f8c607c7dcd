import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './ports.ts';
import { findProgram } from './programs.ts';
import { acceptsConnections, startServerProcess } from './server-process.ts';

/** A real Tinyproxy on loopback, which asks for a login and passes requests on to loopback alone. */
export async function startTinyproxy() {
  const folder = mkdtempSync(join(tmpdir(), 'vibe-tinyproxy-'));
  const [port, user, password] = [await freePort(), 'vibe', 'proxy-s3cret'];
  const configuration = [
    `Port ${port}`,
    'Listen 127.0.0.1',
    `BasicAuth ${user} ${password}`,
    `LogFile "${folder}/log"`,
    'LogLevel Connect',
    `Filter "${folder}/hosts"`,
    'FilterDefaultDeny Yes',
  ];
  writeFileSync(join(folder, 'hosts'), '^127\\.0\\.0\\.1$\n');
  writeFileSync(join(folder, 'tinyproxy.conf'), `${configuration.join('\n')}\n`);
  const args = ['-d', '-c', join(folder, 'tinyproxy.conf')];
  const server = await startServerProcess(findProgram('tinyproxy', 'tinyproxy-bin'), args, () =>
    acceptsConnections(port),
  );
  return {
    port,
    /** With the login. */
    url: `http://${user}:${password}@127.0.0.1:${port}`,
    /** The first line of each request so far. */
    requests: () =>
      [...readFileSync(join(folder, 'log'), 'utf8').matchAll(/Request \(.*?\): (.*)/g)].map(([, line]) => line),
    async stop() {
      await server.kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
