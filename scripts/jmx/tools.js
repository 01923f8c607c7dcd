import { execFile } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import '../../test/support/allow-typescript.js';

export const { compileJava, jdkProgram } = await import('../../test/support/jdk.ts');
export const { onPath, unpackDebian } = await import('../../test/support/programs.ts');

export const cache = join(import.meta.dirname, '../../.cache');

/** An empty folder under .cache. */
export function freshFolder(name) {
  const folder = join(cache, name);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return folder;
}

export function requireOnPath(program, source) {
  const path = onPath(program);
  if (!path) throw new Error(`${program} is not on the PATH. It comes with ${source}.`);
  return path;
}

/** Runs a program to its end, whatever its exit code. The sample app goes on answering meanwhile. */
export function run(program, args, env = {}) {
  return new Promise((resolve) => {
    execFile(program, args, { env: { ...process.env, ...env } }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}
