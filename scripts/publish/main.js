// npm run publish-to -- <registry> [tarballs]: publishes the built packages, or those tarballs, to a team's registry.
import { execFileSync, execSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { root } from '../packages.js';
import { ownRegistry } from './guards.js';
import { loginHeaders } from './login.js';
import { Registry, shasumOf } from './registry.js';

function read(file) {
  const tarball = readFileSync(file);
  const manifest = execFileSync('tar', ['-xzOf', file, 'package/package.json'], { stdio: 'pipe', encoding: 'utf8' });
  return { manifest: JSON.parse(manifest), tarball };
}

function packAll() {
  const folder = mkdtempSync(join(tmpdir(), 'vibe-publish-'));
  try {
    const env = { ...process.env, npm_config_pack_destination: folder };
    execSync('npm pack --workspaces --ignore-scripts', { cwd: root, env, stdio: 'pipe' });
    return readdirSync(folder).map((name) => read(join(folder, name)));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function publish([address, ...files]) {
  const url = ownRegistry(address);
  const registry = new Registry(url, loginHeaders(url));
  const packed = files.length > 0 ? files.map((file) => read(resolve(process.env.INIT_CWD ?? '.', file))) : packAll();

  // All are checked before any is sent, as a version cannot be taken back.
  const fresh = [];
  const changed = [];
  for (const each of packed) {
    const { name, version } = each.manifest;
    const there = (await registry.versionsOf(name))[version];
    if (!there) fresh.push(each);
    else if (there.dist?.shasum && there.dist.shasum !== shasumOf(each.tarball)) changed.push(`${name}@${version}`);
    else console.log(`${name}@${version} is there already.`);
  }
  if (changed.length > 0) {
    throw new Error(
      `Nothing was published. The registry has other contents as ${changed.join(', ')}: raise the version.`,
    );
  }
  for (const each of fresh) {
    await registry.publish(each);
    console.log(`Published ${each.manifest.name}@${each.manifest.version}.`);
  }
}

try {
  await publish(process.argv.slice(2));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
