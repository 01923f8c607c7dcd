import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const cache = join(import.meta.dirname, '../../.cache/debian');

export function onPath(program: string): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);
}

/** Unpacks Debian packages into one ignored folder, once, and returns it. Nothing is installed or started. */
export function unpackDebian(...packages: string[]): string {
  const folder = join(cache, packages[0]);
  if (existsSync(folder)) return folder;
  mkdirSync(cache, { recursive: true });
  const scratch = mkdtempSync(`${folder}-`);
  try {
    execFileSync('apt-get', ['download', ...packages], { cwd: scratch, stdio: 'pipe' });
    for (const file of readdirSync(scratch)) execFileSync('dpkg', ['-x', file, 'root'], { cwd: scratch });
    renameSync(join(scratch, 'root'), folder);
  } catch (cause) {
    // Another test file may have unpacked it meanwhile.
    if (!existsSync(folder)) {
      const mend = `Install ${packages.join(' and ')} on the PATH (on Debian, \`apt-get update\` may be enough)`;
      throw new Error(`The tests need ${packages[0]} and could not unpack Debian's package. ${mend}.`, { cause });
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return folder;
}

/** The path of a program: from the PATH, or else from its Debian package. */
export function findProgram(program: string, debianPackage: string): string {
  return onPath(program) ?? join(unpackDebian(debianPackage), 'usr/bin', program);
}
