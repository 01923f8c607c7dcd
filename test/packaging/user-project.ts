import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { once } from 'node:events';
import { SMTPServer } from 'smtp-server';
import { expect } from 'vitest';
import { run } from '../support/workspace.js';
import { programFor } from './programs.js';

/** A user's project outside the checkout. */
export class UserProject {
  readonly folder = mkdtempSync(join(tmpdir(), 'vibe-user-'));

  constructor() {
    this.write('package.json', '{ "private": true }');
    this.write('.npmrc', '@vibe:registry=never-from-a-registry\naudit=false\nfund=false\n');
  }

  write(file, text) {
    writeFileSync(join(this.folder, file), text);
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

  /** Runs a program that `programFor` wrote, with a mail server to send to. */
  async expectToRun(file) {
    const onData = (stream, _, done) => stream.on('end', done).resume();
    const smtp = new SMTPServer({
      disabledCommands: ['STARTTLS'],
      authOptional: true,
      disableReverseLookup: true,
      onData,
    });
    await once(smtp.listen(0, '127.0.0.1'), 'listening');
    try {
      expect(await this.node(file, String(smtp.server.address().port))).toMatch(/^ok$/m);
    } finally {
      smtp.close();
    }
  }

  async expectToUse(name) {
    for (const format of ['mjs', 'cjs']) {
      this.write(`program.${format}`, programFor(name, format));
      await this.expectToRun(`program.${format}`);
    }
  }

  [Symbol.dispose]() {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
