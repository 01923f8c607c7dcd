import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { compileJava, jdkProgram } from './tools.js';

/** Runs a Swing program under Xvfb with a driver as its agent, which saves pictures in `folder`. */
export async function driveSwing({ program, args, driver, folder }) {
  const [jar, manifest] = [join(folder, 'driver.jar'), join(folder, 'manifest.txt')];
  writeFileSync(manifest, `Premain-Class: ${driver}\n`);
  execFileSync(jdkProgram('jar'), ['cfm', jar, manifest, '-C', compileJava(import.meta.dirname), '.']);
  const options = [
    `-javaagent:${jar}`,
    `-Ddriver.pictures=${folder}`,
    `-Ddriver.seconds=${process.argv[2] ?? 5}`,
    `-Ddriver.version=${process.versions.node}`,
    '-Duser.language=en',
    '-Dawt.useSystemAAFontSettings=on',
  ];
  const xvfb = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-screen', '0', '1100x680x24'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const [display] = await once(xvfb.stdout, 'data');
    const child = spawn(program, [...options.map((option) => `-J${option}`), ...args], {
      env: { ...process.env, DISPLAY: `:${String(display).trim()}` },
      stdio: ['ignore', 'pipe', 'inherit'],
      // A group of its own, as a launcher script may stand between us and the JVM.
      detached: true,
    });
    process.exitCode = 1;
    createInterface({ input: child.stdout }).on('line', (line) => {
      console.log(line);
      if (line === 'Passed.') process.exitCode = 0;
      if (line === 'Passed.' || line === 'Failed.') process.kill(-child.pid);
    });
    await once(child, 'close');
    console.log(`The pictures are in ${folder}`);
  } finally {
    xvfb.kill();
  }
}
