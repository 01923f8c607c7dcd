// The work that visits every point: its time, how long it holds the event loop, and what memory savings save.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout } from 'node:timers/promises';
import { MeasureFactory } from '@vibe/measure';
import { bytesInUse, makeNames } from './support.js';

const COUNT = 20_000;
const folder = mkdtempSync(join(tmpdir(), 'vibe-bench-'));

const empty = bytesInUse();
const bytesEach = () => (bytesInUse() - empty) / COUNT;
const factory = new MeasureFactory();
let turn = 0;
factory.onMeasure((timing) => (timing.duration = 1.3 ** (turn++ % 20)));
for (const name of makeNames(COUNT)) for (let i = 0; i < 20; i++) factory.start(name).stop();

const work = {};
async function time(name, action) {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await setTimeout(5);
  const before = process.cpuUsage();
  await action();
  const { user, system } = process.cpuUsage(before);
  await setTimeout(5);
  delay.disable();
  work[name] = { micros: (user + system) / COUNT, stall: delay.max / 1e6 };
}

await time('writeReport, HTML', () => factory.writeReport(join(folder, 'report.html')));
await time('save', () => factory.save(join(folder, 'points.xml')));
await time('load', () => new MeasureFactory().load(join(folder, 'points.xml')));
const bytesBefore = bytesEach();
await time('takeSnapshot', () => factory.takeSnapshot('now'));
factory.removeSnapshot('now');

await factory.configure({ memorySavings: true, idleTime: 0, backgroundTime: 50, workingPath: folder });
let bytesAfter = bytesBefore;
for (let previous = Infinity; previous - bytesAfter > 1;) {
  await setTimeout(1000);
  [previous, bytesAfter] = [bytesAfter, bytesEach()];
}

console.log(JSON.stringify({ work, bytesBefore, bytesAfter }));
rmSync(folder, { recursive: true });
