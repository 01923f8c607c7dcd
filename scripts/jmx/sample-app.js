import { Counter, Events, Family, Timer, Vibe } from '@vibe/api';
import { JmxBackend } from '@vibe/backend-jmx';

/** A made-up shop under a made-up load, for the tools to look at. */
export async function startSampleApp(configure = (builder) => builder) {
  const jmx = configure(JmxBackend.builder().withPort(0).withInterval('2s')).build();
  const vibe = Vibe.builder().withBackend(jmx).build();

  const requests = Timer.builder().build();
  const responses = Family.of(['route', 'status'], () => new Counter());
  const failures = Events.builder().withSeverity('ERROR').build();
  const queue = [];
  vibe.export(requests).at('http', 'requests').withDescription('Time to answer').done();
  vibe.export(responses).at('http', 'responses').withDescription('Answers sent').done();
  vibe
    .export(() => queue.length)
    .at('orders', 'waiting')
    .withDescription('Orders that wait for review')
    .done();
  vibe.export(failures).at('orders', 'failures').withDescription('Orders that failed').done();

  let ticks = 0;
  function tick() {
    const wanted = Math.round(60 + 40 * Math.sin(++ticks / 30) + 12 * Math.sin(ticks / 7));
    queue.push(Array.from({ length: 20_000 }, Math.random));
    while (queue.length < wanted) queue.push([]);
    queue.splice(0, queue.length - wanted);
    requests.record(5 + 30 * Math.random() ** 3);
    for (const route of ['/orders', '/search']) responses.with({ route, status: 200 }).increase();
    if (ticks % 10 === 0) failures.register(`Payment for order ${1000 + ticks} was declined`);
  }
  tick();
  setInterval(tick, 100).unref();
  await vibe.ready();
  return jmx;
}
