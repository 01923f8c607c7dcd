import { existsSync, readFileSync } from 'node:fs';
import { Vibe } from '@vibe/api';
import { JmxBackend } from '@vibe/backend-jmx';

const jmx = JmxBackend.builder().withPort(0).build();
const vibe = Vibe.builder().withBackend(jmx).build();
for (let id = 0; id < Number(process.argv[2]); id++) {
  vibe
    .export(() => id)
    .at('bench', 'value')
    .withTags({ id })
    .done();
}
await vibe.ready();

/** Milliseconds that this thread was ready to run while other programs had the cores. Only Linux tells. */
const SCHEDULER = '/proc/thread-self/schedstat';
const queued = existsSync(SCHEDULER) ? () => readFileSync(SCHEDULER, 'latin1').split(' ')[1] / 1e6 : () => 0;

// A stall is the gap between two runs of a 1 ms timer, so it includes garbage collection and that millisecond.
let timer;
let longest = {};
process.on('message', (message) => {
  clearInterval(timer);
  process.send(longest);
  if (message !== 'watch') return;
  longest = { gap: 0, own: 0 };
  let last = { time: performance.now(), queued: queued() };
  timer = setInterval(() => {
    const now = { time: performance.now(), queued: queued() };
    const gap = now.time - last.time;
    longest = { gap: Math.max(longest.gap, gap), own: Math.max(longest.own, gap - (now.queued - last.queued)) };
    last = now;
  }, 1);
});
process.send(jmx.url);
