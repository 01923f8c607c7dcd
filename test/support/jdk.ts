import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { jdkProgram } from './programs.ts';

export { jdkProgram };

const cache = join(import.meta.dirname, '../../.cache/java');

/** Compiles the Java files of a folder, unless that was done before, and returns the class path. */
export function compileJava(folder: string): string {
  const sources = readdirSync(folder)
    .filter((name) => name.endsWith('.java'))
    .map((name) => join(folder, name));
  const hash = createHash('sha256');
  for (const source of sources) hash.update(readFileSync(source));
  const classes = join(cache, hash.digest('hex').slice(0, 16));
  if (existsSync(classes)) return classes;
  mkdirSync(cache, { recursive: true });
  const scratch = mkdtempSync(`${classes}-`);
  try {
    execFileSync(jdkProgram('javac'), ['--release', '11', '-d', scratch, ...sources], { stdio: 'pipe' });
    renameSync(scratch, classes);
  } catch (error) {
    rmSync(scratch, { recursive: true, force: true });
    // Another test file may have compiled them meanwhile.
    if (!existsSync(classes)) throw error;
  }
  return classes;
}
