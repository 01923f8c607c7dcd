// Runs before the tests, so that what they need is fetched, or named as missing, all at once.
import { existsSync } from 'node:fs';
import { folderOf, newer, unpackDebian, unpackNewer } from './debian.js';
import * as programs from './find.js';

const need = (name, debian, isInstalled, fetch) => ({ name, debian, isInstalled, fetch });
const program = (name, debian, fetch = () => programs.findProgram(name, debian)) =>
  need(name, debian, () => programs.onPath(name), fetch);
const fromNewer = (name, debian) =>
  need(
    name,
    newer(debian),
    () => false,
    () => unpackNewer(debian),
  );

const NEEDS = {
  product: [
    need('a JDK', 'default-jdk-headless', programs.installedJavac, () => programs.jdkProgram('javac')),
    need('Chromium', 'chromium', programs.installedChromium, programs.findChromium),
    program('influxd', 'influxdb'),
    program('victoria-metrics', 'victoria-metrics'),
    fromNewer('a VictoriaMetrics that takes OTLP', 'victoria-metrics'),
    fromNewer("OpenTelemetry's .proto files", 'opentelemetry-proto'),
    fromNewer("Prometheus's .proto file", 'golang-github-prometheus-client-model-dev'),
    program('prometheus', 'prometheus'),
    program('promtool', 'prometheus'),
    program('tinyproxy', 'tinyproxy-bin'),
    program('openssl', 'openssl', programs.findOpenssl),
    // Its tests take the settings that Debian ships, and run only as root.
    need(
      "Debian's Postfix",
      'postfix',
      () => process.getuid?.() !== 0,
      () => unpackDebian('postfix'),
    ),
  ],
  hosts: [program('git', 'git', programs.findGit), program('ps', 'procps', programs.findPs)],
};

const list = (needs) => new Intl.ListFormat('en').format(needs.map(({ name }) => name));

const absent = NEEDS[process.argv[2]].filter(
  ({ debian, isInstalled }) => !isInstalled() && !existsSync(folderOf(debian)),
);
const reasons = new Set();
let missing = absent;

if (absent.length > 0 && programs.onPath('apt-get')) {
  console.log(`The tests need ${list(absent)}.`);
  console.log("Unpacking Debian's packages into .cache/debian. This takes a few minutes, once, and installs nothing.");
  missing = absent.filter(({ name, fetch }) => {
    console.log(`  ${name}`);
    try {
      fetch();
      return false;
    } catch (error) {
      reasons.add(error.message);
      return true;
    }
  });
}

if (missing.length > 0) {
  const advice = 'Tests that need none of that run with `npx vitest run <folder>`.';
  console.error([`The tests need ${list(missing)} on the PATH. ${advice}`, ...reasons].join('\n  '));
  process.exitCode = 1;
}
