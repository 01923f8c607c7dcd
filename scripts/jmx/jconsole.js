// Runs the JDK's JConsole under Xvfb, checks each of its tabs, and saves pictures of them in .cache/jconsole.
// Build first, then: node scripts/jmx/jconsole.js [seconds to let the charts grow]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import '../../test/support/allow-typescript.js';
import { startSampleApp } from './sample-app.js';

const { compileJava, jdkProgram } = await import('../../test/support/jdk.ts');

const folder = join(import.meta.dirname, '../../.cache/jconsole');
const [jar, manifest] = [join(folder, 'driver.jar'), join(folder, 'manifest.txt')];
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
writeFileSync(manifest, 'Premain-Class: JConsoleDriver\n');
execFileSync(jdkProgram('jar'), ['cfm', jar, manifest, '-C', compileJava(import.meta.dirname), '.']);

const jmx = await startSampleApp();
const xvfb = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-screen', '0', '1100x680x24'], {
  stdio: ['ignore', 'pipe', 'inherit'],
});
try {
  const [display] = await once(xvfb.stdout, 'data');
  const options = [
    `-javaagent:${jar}`,
    `-Ddriver.pictures=${folder}`,
    `-Ddriver.seconds=${process.argv[2] ?? 5}`,
    `-Ddriver.version=${process.versions.node}`,
    '-Duser.language=en',
    '-Dawt.useSystemAAFontSettings=on',
  ];
  const jconsole = spawn(
    jdkProgram('jconsole'),
    [...options.map((option) => `-J${option}`), '-interval=1', `127.0.0.1:${jmx.port}`],
    {
      env: { ...process.env, DISPLAY: `:${String(display).trim()}` },
      stdio: 'inherit',
    },
  );
  const [code] = await once(jconsole, 'exit');
  process.exitCode = code ?? 1;
  console.log(`The pictures are in ${folder}`);
} finally {
  xvfb.kill();
}
