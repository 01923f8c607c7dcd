// What the watchdog and each kind of profile cost, in CPU time. Each measurement has a process of its own.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { figure, table } from '../support/report.js';

const THRESHOLDS = ['1s', '200ms'];

async function measure(...args) {
  const command = ['--expose-gc', '../support/diagnosed-process.js', ...args];
  return JSON.parse((await promisify(execFile)(process.execPath, command, { cwd: import.meta.dirname })).stdout);
}

export const cases = ['diagnostics'];

export async function run() {
  const [bare, ...watched] = await Promise.all(['', ...THRESHOLDS].map((threshold) => measure('idle', threshold)));
  const capture = await measure('capture');
  const [cpu, allocations] = [await measure('profile', 'cpu'), await measure('profile', 'allocations')];
  const snapshot = await measure('snapshot');
  const ofProfile = ({ time, percent }) =>
    `${figure(time)} ms to start and stop; work takes ${percent.toFixed(0)}% more`;
  return table(
    `Diagnostics, in CPU time. The heap has ${figure(snapshot.heap)} MiB, except when idle`,
    ['Tool', 'Cost'],
    [
      ...watched.map(({ percent, rss }, i) => [
        `Idle watchdog of ${THRESHOLDS[i]}`,
        `${(percent - bare.percent).toFixed(2)}% of a core, and ${figure(rss - bare.rss)} MiB`,
      ]),
      ['One stack', `${figure(capture.time)} ms`],
      ['CPU profile', ofProfile(cpu)],
      ['Allocation profile', ofProfile(allocations)],
      [
        'Heap snapshot',
        `${figure(snapshot.time / 1000)} s, ${figure(snapshot.rss)} MiB, and a file of ${figure(snapshot.size)} MiB`,
      ],
    ],
  );
}
