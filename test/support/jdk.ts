import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { realpathSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onPath, unpackDebian } from './programs.ts';

const cache = join(import.meta.dirname, '../../.cache/java');

/** A program of the JDK: from JAVA_HOME, the PATH, or else Debian's packages. */
export function jdkProgram(program: string): string {
  const inHome = process.env.JAVA_HOME && join(process.env.JAVA_HOME, 'bin/javac');
  const javac = inHome && existsSync(inHome) ? inHome : (onPath('javac') ?? unpackJdk());
  return join(dirname(realpathSync(javac)), program);
}

function unpackJdk(): string {
  const root = unpackDebian('openjdk-17-jdk-headless', 'openjdk-17-jre-headless');
  const jvms = join(root, 'usr/lib/jvm');
  const home = join(
    jvms,
    readdirSync(jvms).find((name) => name.startsWith('java-17-'))!,
  );
  // The JDK's settings are links into /etc, where nothing was installed.
  for (const entry of readdirSync(home, { recursive: true, withFileTypes: true })) {
    const link = join(entry.parentPath, entry.name);
    const target = entry.isSymbolicLink() ? readlinkSync(link) : '';
    if (!target.startsWith('/etc/')) continue;
    symlinkSync(join(root, target), `${link}.${process.pid}`);
    renameSync(`${link}.${process.pid}`, link);
  }
  return join(home, 'bin/javac');
}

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
