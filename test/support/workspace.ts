import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packages } from '../../scripts/packages.js';
import { repository } from './child.js';

export const manifestAt = (...folder: string[]) => JSON.parse(readFileSync(join(...folder, 'package.json'), 'utf8'));

/** The folder names under `packages`. */
export const PACKAGES = packages.map(({ name }) => name);

/** Gives the standard output, or rejects with all output. It sees none of the settings of the npm that runs the tests. */
export function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  const isOfThisRun = (name: string) =>
    /^(npm_(package|lifecycle|command|config_(local_)?prefix)|NODE_ENV|INIT_CWD)/.test(name);
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOfThisRun(name)));
  return new Promise((resolve, reject) => {
    execFile(program, args, { cwd, env, maxBuffer: 2 ** 26 }, (error, stdout) => {
      if (error) reject(new Error(`${error.message}\n${stdout}`));
      else resolve(stdout);
    });
  });
}

export const tool = (name: string) => join(repository, 'node_modules/.bin', name);
