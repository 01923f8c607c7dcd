import { join } from 'node:path';
import { hostTool, runtime } from '../support/installs.js';
import { blocksIn } from '../support/user-project.js';
import { PACKAGES, run, runWith } from '../support/workspace.js';

const SCRIPTS = { pnpm: 'pnpm/bin/pnpm.cjs', 'Yarn 1': 'yarn/bin/yarn.js', 'Yarn 4': '@yarnpkg/cli-dist/bin/yarn.js' };

export const MANAGERS = ['npm', ...Object.keys(SCRIPTS), 'Bun', 'Deno'];

async function commandOf(name) {
  if (name === 'npm') return ['npm'];
  return name in SCRIPTS ? [process.execPath, await hostTool(SCRIPTS[name])] : [await runtime(name.toLowerCase())];
}

/**
 * A package manager at work in a project, with its caches inside that. `@vibe` leads where the manual says, or to
 * `ownRegistry`. All else comes from the registry that npm uses, or from `otherRegistry`.
 */
export async function managerIn(project, name, { ownRegistry = '', otherRegistry = '' } = {}) {
  const command = await commandOf(name);
  const registry = otherRegistry || (await run(project.folder, 'npm', 'config', 'get', 'registry')).trim();
  const scoped = (language) =>
    blocksIn('install.md', language)
      .at(name === 'Deno' ? -1 : 0)
      .replace(/never\S+/, (nowhere) => ownRegistry || nowhere);
  const home = join(project.folder, '.home');
  project.write('.npmrc', `${scoped('ini')}registry=${registry}\naudit=false\nfund=false\nupdate-notifier=false\n`);
  if (name === 'Yarn 1') project.write('.yarnrc', `registry "${registry}"\ndisable-self-update-check true\n`);
  if (name === 'Yarn 4') {
    const settings = [
      `npmRegistryServer: ${registry}`,
      'unsafeHttpWhitelist: [127.0.0.1]',
      'enableTelemetry: false',
      "npmPreapprovedPackages: ['@vibe/*']",
    ];
    project.write(
      '.yarnrc.yml',
      `${scoped('yaml')}${settings.join('\n')}\nenableImmutableInstalls: false\nglobalFolder: ${home}\n`,
    );
  }
  if (name === 'Deno' && ownRegistry) {
    const exclude = PACKAGES.map((each) => `npm:@vibe/${each}`);
    project.write('deno.json', JSON.stringify({ minimumDependencyAge: { age: 'P1D', exclude } }));
  }
  const variables = {
    npm_config_registry: registry,
    ...(name === 'pnpm' && { npm_config_store_dir: join(home, 'store'), npm_config_cache_dir: join(home, 'cache') }),
    ...(name === 'Yarn 1' && { YARN_CACHE_FOLDER: home }),
    BUN_INSTALL_CACHE_DIR: home,
    DO_NOT_TRACK: '1',
    DENO_DIR: home,
    DENO_NO_UPDATE_CHECK: '1',
  };
  const runners = {
    // What `yarn node` does, without its start-up for each program.
    'Yarn 4': [process.execPath, '--require', './.pnp.cjs', '--experimental-loader', './.pnp.loader.mjs'],
    Bun: [...command, '--no-install'],
    Deno: [...command, 'run', '-A', '--cached-only'],
  };
  return {
    variables,
    /** The command that runs a program. */
    runner: runners[name] ?? [process.execPath],
    add: (...specs) =>
      runWith(variables)(
        project.folder,
        ...command,
        'add',
        ...specs.map((spec) => (name === 'Deno' ? `npm:${spec}` : spec)),
      ),
  };
}
