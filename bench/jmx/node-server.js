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

// A stall is the gap between two runs of a 1 ms timer, so it includes garbage collection and that millisecond.
let timer;
let longestGap;
process.on('message', (message) => {
  clearInterval(timer);
  process.send(longestGap ?? 0);
  if (message !== 'watch') return;
  longestGap = 0;
  let last = performance.now();
  timer = setInterval(() => {
    const now = performance.now();
    longestGap = Math.max(longestGap, now - last);
    last = now;
  }, 1);
});
process.send(jmx.url);
