// Unpacks Debian's packages into an ignored folder. Nothing is installed or started, so it needs no root.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readlinkSync, renameSync, rmSync } from 'node:fs';
import { symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, isAbsolute, join, relative } from 'node:path';

const cache = join(import.meta.dirname, '../../.cache/debian');

/** Where `unpackDebian` puts the packages whose first has this name. */
export const folderOf = (name) => join(cache, name);

/** For what bookworm has only in too old a version. */
const NEWER_SUITE = 'trixie';
const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';

/** Apt with lists of our own, as the machine's may be missing or stale, and are root's. It defaults to the machine's sources. */
function openApt(sources) {
  const state = mkdtempSync(join(tmpdir(), 'vibe-apt-'));
  process.once('exit', () => rmSync(state, { recursive: true, force: true }));
  mkdirSync(join(state, 'lists/partial'), { recursive: true });
  const settings = [
    `Dir::State::Lists "${state}/lists";`,
    `Dir::Cache "${state}";`,
    'Debug::NoLocking "true";',
    'Acquire::Retries "3";',
    // These hooks look after the machine's own lists.
    '#clear APT::Update::Post-Invoke;',
    '#clear APT::Update::Post-Invoke-Success;',
  ];
  if (sources) {
    writeFileSync(join(state, 'sources.list'), sources);
    settings.push(`Dir::Etc::SourceList "${state}/sources.list";`, 'Dir::Etc::SourceParts "/dev/null";');
  }
  writeFileSync(join(state, 'apt.conf'), `${settings.join('\n')}\n`);
  const run = (program, args, cwd) =>
    execFileSync(program, ['-c', join(state, 'apt.conf'), ...args], { cwd, stdio: 'pipe', encoding: 'utf8' });
  try {
    run('apt-get', ['update']);
  } catch {
    // One broken source fails the update. If that matters, the download says so.
  }
  return run;
}

let ownApt;
let newerApt;

export const apt = (program, ...args) => (ownApt ??= openApt())(program, args);

/** The newer suite, on the mirror from which the machine gets its own. */
function newerSources() {
  const [mirror] = apt('apt-get', 'indextargets', '--format', '$(REPO_URI)', 'Label: Debian').split('\n');
  if (!mirror) throw new Error("The machine's sources have no mirror of Debian.");
  return `deb [signed-by=${KEYRING}] ${mirror} ${NEWER_SUITE} main\n`;
}

/** Unpacks the packages, with what they depend on and the machine lacks, into one folder, once, and returns it. */
export function unpackDebian(...packages) {
  return unpack(packages[0], (scratch) => {
    const only = ['--download-only', '--reinstall', '--no-install-recommends', '--yes'];
    mkdirSync(join(scratch, 'partial'));
    apt('apt-get', 'install', ...only, '-o', `Dir::Cache::Archives=${scratch}`, ...packages);
  });
}

/** What `folderOf` calls a package of the newer suite. */
export const newer = (name) => `${name}-${NEWER_SUITE}`;

/** Unpacks one package of the newer suite. What it depends on stays behind, so it must be data or a program in Go. */
export function unpackNewer(name) {
  return unpack(newer(name), (scratch) =>
    (newerApt ??= openApt(newerSources()))('apt-get', ['download', name], scratch),
  );
}

function unpack(name, download) {
  const folder = folderOf(name);
  if (existsSync(folder)) return folder;
  mkdirSync(cache, { recursive: true });
  const scratch = mkdtempSync(`${folder}-`);
  try {
    download(scratch);
    for (const file of readdirSync(scratch).filter((file) => file.endsWith('.deb'))) {
      execFileSync('dpkg-deb', ['--extract', file, 'root'], { cwd: scratch });
    }
    keepLinksInside(join(scratch, 'root'));
    renameSync(join(scratch, 'root'), folder);
  } catch (cause) {
    // Another process may have unpacked it meanwhile.
    if (!existsSync(folder)) {
      const reason = /^E: (.*)/m.exec(cause.stderr ?? '')?.[1] ?? cause.message;
      throw new Error(`Debian's ${name} could not be unpacked: ${reason}`, { cause });
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return folder;
}

/** Packages link to their files by the paths that an install would give them, as the JDK does to its settings. */
function keepLinksInside(root, folder = root) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) keepLinksInside(root, path);
    const target = entry.isSymbolicLink() ? readlinkSync(path) : '';
    if (!isAbsolute(target) || !existsSync(join(root, target))) continue;
    rmSync(path);
    symlinkSync(relative(dirname(path), join(root, target)), path);
  }
}

/** Writes a script that runs an unpacked program with its unpacked libraries, and returns the script's path. */
export function launcherOf(root, path, variables = {}) {
  const program = join(root, path);
  if (!existsSync(program)) throw new Error(`Debian's packages in ${root} have no ${path}.`);
  const quoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;
  const libraries = librariesIn(root).join(':');
  const lines = Object.entries({ ...(libraries && { LD_LIBRARY_PATH: libraries }), ...variables }).map(
    ([name, value]) => `export ${name}=${quoted(value)}`,
  );
  const launcher = join(root, 'launchers', path);
  writeAtOnce(launcher, ['#!/bin/sh', ...lines, `exec ${quoted(program)} "$@"\n`].join('\n'));
  return launcher;
}

export function librariesIn(root) {
  const within = (folder) => (existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : []);
  return [...within(join(root, 'lib')), ...within(join(root, 'usr/lib'))]
    .filter((folder) => /-linux-gnu\w*$/.test(folder))
    .flatMap((folder) => [folder, join(folder, 'pulseaudio')])
    .filter(existsSync);
}

/** Tests that run side by side may both write it, and neither may see half of it. */
export function writeAtOnce(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(`${file}.${process.pid}`, text, { mode: 0o755 });
  renameSync(`${file}.${process.pid}`, file);
}
