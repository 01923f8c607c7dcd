import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packages } from '../../scripts/packages.js';
import { repository } from './child.js';

export const manifestAt = (...folder: string[]) => JSON.parse(readFileSync(join(...folder, 'package.json'), 'utf8'));

/** The folder names under `packages`. */
export const PACKAGES = packages.map(({ name }) => name);

/** Runs programs with these variables added. They see none of the settings of the npm that runs the tests. */
export function runWith(variables: Record<string, string>) {
  const isOfThisRun = (name: string) =>
    /^(npm_(package|lifecycle|command|config_((local_)?prefix|user_agent))|NODE_ENV|INIT_CWD)/.test(name);
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOfThisRun(name))),
    ...variables,
  };
  return (cwd: string, program: string, ...args: string[]) =>
    new Promise<{ stdout: string; stderr: string }>((resolve, reject) => {
      execFile(program, args, { cwd, env, maxBuffer: 2 ** 26, timeout: 900_000 }, (error, stdout, stderr) => {
        if (error) reject(new Error(`${error.message}\n${stdout}`));
        else resolve({ stdout, stderr });
      });
    });
}

/** Gives the standard output, or rejects with all output. */
export const run = async (cwd: string, program: string, ...args: string[]) =>
  (await runWith({})(cwd, program, ...args)).stdout;

export const tool = (name: string) => join(repository, 'node_modules/.bin', name);
