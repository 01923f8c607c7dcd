// Finds the programs that tests run: on the PATH, or else in Debian's packages.
import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { apt, folderOf, launcherOf, unpackDebian, writeAtOnce } from './debian.js';

export function onPath(program) {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);
}

/** The path of a program: from the PATH, or else from its Debian package. */
export function findProgram(program, debianPackage) {
  return onPath(program) ?? launcherOf(unpackDebian(debianPackage), `usr/bin/${program}`);
}

export function installedJavac() {
  const inHome = process.env.JAVA_HOME && join(process.env.JAVA_HOME, 'bin/javac');
  return inHome && existsSync(inHome) ? inHome : onPath('javac');
}

/** A program of the JDK: from JAVA_HOME, the PATH, or else Debian's packages. */
export function jdkProgram(program) {
  const javac = installedJavac();
  if (javac) return join(dirname(realpathSync(javac)), program);
  const name = 'default-jdk-headless';
  if (!existsSync(folderOf(name))) {
    // The JDK finds its runtime beside itself, so that is unpacked even where it is installed.
    const [version] = /openjdk-\d+/.exec(apt('apt-cache', 'depends', name)) ?? ['default'];
    unpackDebian(name, `${version}-jdk-headless`, `${version}-jre-headless`);
  }
  const root = folderOf(name);
  const home = readdirSync(join(root, 'usr/lib/jvm')).find((folder) => /^java-\d+-openjdk/.test(folder));
  return launcherOf(root, `usr/lib/jvm/${home}/bin/${program}`);
}

export const installedChromium = () => ['chromium', 'chromium-browser', 'google-chrome'].map(onPath).find(Boolean);

export function findChromium() {
  const installed = installedChromium();
  if (installed) return installed;
  const root = unpackDebian('chromium', 'chromium-common', 'fonts-dejavu-core');
  const fonts = join(root, 'fonts.conf');
  const folders = '<dir prefix="relative">usr/share/fonts</dir><cachedir prefix="xdg">fontconfig</cachedir>';
  writeAtOnce(
    fonts,
    `<fontconfig>${folders}<include ignore_missing="yes">${root}/etc/fonts/conf.d</include></fontconfig>`,
  );
  return launcherOf(root, 'usr/lib/chromium/chromium', { FONTCONFIG_FILE: fonts });
}

export function findOpenssl() {
  const installed = onPath('openssl');
  if (installed) return installed;
  const root = unpackDebian('openssl');
  return launcherOf(root, 'usr/bin/openssl', { OPENSSL_CONF: join(root, 'etc/ssl/openssl.cnf') });
}

export function findGit() {
  const installed = onPath('git');
  if (installed) return installed;
  const root = unpackDebian('git');
  return launcherOf(root, 'usr/bin/git', {
    GIT_EXEC_PATH: join(root, 'usr/lib/git-core'),
    GIT_TEMPLATE_DIR: join(root, 'usr/share/git-core/templates'),
  });
}

/** PM2 runs it to find an application's children. */
export const findPs = () => onPath('ps') ?? launcherOf(unpackDebian('procps'), psIn(folderOf('procps')));

const psIn = (root) => (existsSync(join(root, 'bin/ps')) ? 'bin/ps' : 'usr/bin/ps');
