import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './ports.ts';
import { findOpenssl, librariesIn, unpackDebian } from './programs.ts';
import { acceptsConnections, startServerProcess } from './server-process.ts';

/** Accounts that every Debian has, in place of those that installing Postfix would add. */
const [MAIL, NOBODY] = [8, 65534];
const QUEUES = 'active bounce corrupt defer deferred flush hold incoming private public saved trace';

/** Postfix's master process starts only as root. */
export const canRunPostfix = process.getuid?.() === 0;

/**
 * Debian's Postfix with the settings that its package ships, TLS included, in a folder of its own. It listens on
 * loopback, keeps all mail for `example.test` in one box, and has no way to send mail on.
 */
export async function startPostfix(settings: string[] = []) {
  const folder = mkdtempSync(join(tmpdir(), 'vibe-postfix-'));
  const at = (path: string) => join(folder, path);
  chmodSync(folder, 0o755);
  // Its daemons drop their privileges, and may then be unable to enter the checkout.
  cpSync(unpackDebian('postfix'), at('debian'), { recursive: true, verbatimSymlinks: true });
  const makeFolder = (path: string, owner: number) => {
    mkdirSync(at(path), { recursive: true });
    chownSync(at(path), owner, owner);
  };
  for (const path of ['data', ...QUEUES.split(' ').map((name) => `queue/${name}`)]) makeFolder(path, MAIL);
  for (const path of ['etc', 'queue/pid']) makeFolder(path, 0);
  for (const path of ['mail', 'mail/box', 'mail/box/new']) makeFolder(path, NOBODY);

  // As Debian's ssl-cert makes it: self-signed, and for the machine's name.
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key -out cert -subj /CN=machine.example.test';
  execFileSync(findOpenssl(), request.split(' '), { cwd: folder, stdio: 'pipe' });
  const stock = (name: string) => readFileSync(at(`debian/usr/share/postfix/${name}`), 'utf8');
  const main = [
    stock('main.cf.debian'),
    stock('main.cf.tls')
      .replace(/\S*snakeoil\.pem/, `smtpd_tls_cert_file=${at('cert')}`)
      .replace(/\S*snakeoil\.key/, `smtpd_tls_key_file=${at('key')}`),
    `queue_directory = ${at('queue')}`,
    `data_directory = ${at('data')}`,
    `daemon_directory = ${at('debian/usr/lib/postfix/sbin')}`,
    `shlib_directory = ${at('debian/usr/lib/postfix')}`,
    `meta_directory = ${at('etc')}`,
    `maillog_file = ${at('log')}`,
    `maillog_file_prefixes = ${folder}`,
    `import_environment = MAIL_CONFIG LD_LIBRARY_PATH LANG=C`,
    'mail_owner = mail',
    'setgid_group = daemon',
    'myhostname = machine.example.test',
    'inet_protocols = ipv4',
    'inet_interfaces = loopback-only',
    'smtpd_peername_lookup = no',
    'mydestination =',
    'alias_maps =',
    'default_transport = error',
    'relay_transport = error',
    'virtual_mailbox_domains = example.test',
    `virtual_mailbox_base = ${at('mail')}`,
    'virtual_mailbox_maps = static:box/',
    `virtual_uid_maps = static:${NOBODY}`,
    `virtual_gid_maps = static:${NOBODY}`,
    ...settings,
  ];
  const port = await freePort();
  const services = stock('master.cf.dist')
    .split('\n')
    .filter((line) =>
      /^(smtp +inet|cleanup|qmgr|tlsmgr|rewrite|bounce|defer|trace|proxymap|error|retry|virtual|anvil|postlog) /.test(
        line,
      ),
    )
    .map((line) => line.replace(/^smtp /, `127.0.0.1:${port} `).replace(/ y /, ' n '));
  writeFileSync(at('etc/main.cf'), `${main.join('\n')}\n`);
  writeFileSync(at('etc/master.cf'), `${services.join('\n')}\n`);
  writeFileSync(at('etc/dynamicmaps.cf'), '');

  // It is a session of its own, so it ends by itself in case the tests are killed.
  const args = [
    `LD_LIBRARY_PATH=${[at('debian/usr/lib/postfix'), ...librariesIn(at('debian'))].join(':')}`,
    at('debian/usr/lib/postfix/sbin/master'),
    '-c',
    at('etc'),
    '-s',
    '-e',
    '600',
  ];
  const server = await startServerProcess('env', args, () => acceptsConnections(port));
  return {
    port,
    /** The text of each mail that was delivered. */
    mails: () => readdirSync(at('mail/box/new')).map((name) => readFileSync(at(`mail/box/new/${name}`), 'utf8')),
    async stop() {
      // Unlike SIGKILL, this makes it end its daemons.
      await server.kill('SIGTERM');
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
