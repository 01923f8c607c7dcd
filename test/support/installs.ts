import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inject } from 'vitest';
import { repository } from './child.js';
import { UserProject } from './user-project.js';
import { manifestAt, PACKAGES, run } from './workspace.js';

const shared = inject('sharedFolder');

/** Makes a folder once in a run. Test files are processes of their own: the first makes it, and the others wait. */
async function prepared(name, make) {
  const folder = join(shared, name);
  const outcome = `${folder}.outcome`;
  if (mkdirSync(folder, { recursive: true })) {
    const failure = await make(folder).then(
      () => null,
      (error) => error.message,
    );
    writeFileSync(outcome, JSON.stringify({ failure }));
  }
  while (!existsSync(outcome) || readFileSync(outcome).length === 0) await sleep(200);
  const { failure } = JSON.parse(readFileSync(outcome, 'utf8'));
  if (failure) throw new Error(failure);
  return folder;
}

/** Packs what is built: building again would rewrite files that other tests are loading. */
export async function tarballsOf(names = PACKAGES) {
  const folder = await prepared('tarballs', (destination) =>
    run(repository, 'npm', 'pack', '--workspaces', '--ignore-scripts', '--pack-destination', destination),
  );
  return names.map((name) => join(folder, `vibe-${name}-${manifestAt(repository, 'packages', name).version}.tgz`));
}

/** Installs test/hosts/tools, and gives the path of a file in its node_modules. */
export async function hostTool(path) {
  const folder = await prepared('tools', (destination) => {
    for (const file of ['package.json', 'package-lock.json']) {
      cpSync(join(repository, 'test/hosts/tools', file), join(destination, file));
    }
    return run(destination, 'npm', 'ci', '--prefer-offline', '--ignore-scripts', '--no-audit', '--no-fund');
  });
  return join(folder, 'node_modules', path);
}

/** The programs themselves, which the install scripts of `bun` and `deno` would only move. */
export async function runtime(name) {
  const { platform, arch } = process;
  if (name === 'bun') return hostTool(`@oven/bun-${platform}-${arch.replace('arm64', 'aarch64')}/bin/bun`);
  return hostTool(`@deno/${platform}-${arch}${platform === 'linux' ? '-glibc' : ''}/deno`);
}

/** An empty project that finds every packed package, and the tools, in the folders above it. */
export async function projectWithEverything() {
  const tarballs = await tarballsOf();
  await hostTool('');
  const folder = await prepared('tools/everything', (destination) => UserProject.at(destination).install(...tarballs));
  return new UserProject(folder);
}
