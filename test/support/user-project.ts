import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { repository } from './child.js';
import { run } from './workspace.js';

/** The blocks of code in a page of the manual, so that what the tests run is what users read. */
export const blocksIn = (page, language = '\\w+') =>
  [
    ...readFileSync(join(repository, 'docs', page), 'utf8').matchAll(RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms')),
  ].map(([, code]) => code);

/** A user's project outside the checkout. */
export class UserProject {
  constructor(
    parent = tmpdir(),
    readonly folder = mkdtempSync(join(parent, 'vibe-user-')),
  ) {
    this.write('package.json', '{ "private": true }');
    this.write('.npmrc', `${blocksIn('install.md', 'ini')[0]}audit=false\nfund=false\n`);
  }

  static at(folder) {
    return new UserProject(undefined, folder);
  }

  write(file, text) {
    mkdirSync(dirname(join(this.folder, file)), { recursive: true });
    writeFileSync(join(this.folder, file), text);
  }

  /** Writes the files that a page of the manual gives under these names, with other ports in the place of its own. */
  writeRecipe(files, ports = {}, page = 'hosts.md') {
    for (const file of files) {
      const code = blocksIn(page).find((block) => block.startsWith(`// ${file}\n`));
      if (!code) throw new Error(`docs/${page} has no ${file}`);
      this.write(
        file,
        code.replace(/\b\d{4}\b/g, (port) => ports[port] ?? port),
      );
    }
  }

  has(dependency) {
    return existsSync(join(this.folder, 'node_modules', dependency));
  }

  install(...specs) {
    return run(this.folder, 'npm', 'install', '--prefer-offline', ...specs);
  }

  node(...args) {
    return run(this.folder, process.execPath, ...args);
  }

  [Symbol.dispose]() {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
