// Compares @vibe/measure with the API's own Timer. Build first; `--quick` leaves out the million points.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { median } from './support.js';

const PROCESSES = 3;

function run(script, ...args) {
  const flags = ['--expose-gc', '--max-old-space-size=4096'];
  return JSON.parse(execFileSync(process.execPath, [...flags, join(import.meta.dirname, script), ...args]));
}

function medians(script, ...args) {
  const runs = Array.from({ length: PROCESSES }, () => run(script, ...args));
  return Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((one) => one[key]))]));
}

function printTable(headings, rows) {
  console.log(
    `\n${[headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`,
  );
}

const verdict = (value, target) => `${target}, ${value <= target ? 'met' : 'MISSED'}`;

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`);

const ns = { ...medians('many-names.js'), ...medians('calls.js') };
const comparisons = [
  ['100,000 new names, each measured once', ns.newNames, '100,000 new timers', ns.newTimers, 2],
  ['the same names again', ns.names, 'the same timers again', ns.timers, 2],
  ['one name', ns.oneName, 'one timer', ns.oneTimer, 2],
  ['100,000 names, disabled', ns.namesDisabled, 'one timer', ns.oneTimer, 0.2],
  ['a proxied call', ns.proxied, 'one timer', ns.oneTimer, 2.5],
  ['a proxied call, disabled', ns.proxiedDisabled, 'one timer', ns.oneTimer, 0.5],
  ['a call of a @measured method', ns.decorated, 'one timer', ns.oneTimer],
  ['100,000 names, from the third use on', ns.namesSteady, 'the same timers', ns.timersSteady],
  ['100,000 new names, each measured once', ns.newNames, 'a family of timers, by name', ns.newFamily],
  ['the same names again', ns.names, 'that family again', ns.family],
  ['100,000 names, from the third use on', ns.namesSteady, 'that family', ns.familySteady],
];
printTable(
  ['Case', 'ns', 'Beside', 'ns', 'Ratio', 'Target'],
  comparisons.map(([name, ours, peer, theirs, target]) => [
    name,
    ours.toFixed(0),
    peer,
    theirs.toFixed(0),
    (ours / theirs).toFixed(2),
    target ? verdict(ours / theirs, target) : 'none',
  ]),
);

const counts = process.argv.includes('--quick') ? [100_000] : [100_000, 1_000_000];
printTable(
  ['Points', 'First use, ns', 'Second use, ns', 'Bytes a point', 'Bytes after a report', 'Target'],
  counts.map((count) => {
    const { first, again, bytes, bytesOnceRead } = medians('scale.js', count);
    const figures = [first, again, bytes, bytesOnceRead].map((figure) => figure.toFixed(0));
    return [count.toLocaleString('en'), ...figures, verdict(bytesOnceRead, 1500)];
  }),
);

const storage = run('storage.js');
printTable(
  ['20,000 points of 20 timings', 'µs a point', 'Longest stall, ms'],
  Object.entries(storage.work).map(([name, { micros, stall }]) => [name, micros.toFixed(0), stall.toFixed(0)]),
);
console.log(
  `\nMemory savings: from ${storage.bytesBefore.toFixed(0)} to ${storage.bytesAfter.toFixed(0)} bytes a point`,
);
