// The demo, with more to lose and to leak. It answers the soak's questions over IPC.
import { Counter, Events, Family, handleOf, Timer } from '@vibe/api';
import { measure } from '@vibe/measure';
import { openShop } from '../../examples/shop/dist/shop.js';
import { answer, reports, usage } from './inside.js';

const { vibe, backends, store, customers, close } = await openShop();
const recorded = { churn: 0, series: 0, alerts: 0, points: 0 };
let listeners = 0;

function countListenersOf(source) {
  const addListener = source.addListener.bind(source);
  source.addListener = (...args) => {
    const handle = addListener(...args);
    listeners++;
    return handleOf(() => {
      listeners--;
      handle.release();
    });
  };
  return source;
}

countListenersOf(backends.jmx.server);
const alerts = countListenersOf(Events.builder().withSeverity('ERROR').build());
const quiet = countListenersOf(Events.builder().build());
const churn = Family.of(['id'], () => Timer.builder().build());
vibe.export(alerts).at('soak', 'alerts').done();
vibe.export(churn).at('soak', 'churn').done();
measure.exportTo(vibe);

const scopes = [];

/** Each series lives for ten seconds, and its name never comes back. */
function makeAndRemoveSeries() {
  const id = recorded.series++;
  churn.with({ id });
  for (const [, timer] of churn) timer.record(Math.random() * 100);
  recorded.churn += churn.size;
  churn.remove({ id: id - 100 });

  if (id % 10 === 0) {
    const scope = vibe.scope('soak', 'scoped');
    scope.export(new Counter()).at('counter').withTags({ id }).done();
    scope.export(quiet).at('events').withTags({ id }).done();
    if (scopes.push(scope) > 10) void scopes.shift().destroy();
  }
  measure.time(`step${id % 20}`, () => recorded.points++);
}

const work = [
  setInterval(makeAndRemoveSeries, 100),
  setInterval(() => alerts.register(`Alert ${++recorded.alerts}`), 250),
  setInterval(() => customers.startSale(10), 40_000),
];

answer({
  places: () => ({ jmx: backends.jmx.url, console: backends.page.port, prometheus: backends.prometheus.port }),

  usage: () => usage(listeners),

  async stopWork() {
    work.forEach(clearInterval);
    await customers.leave();
    return { ...recorded, requests: customers.served, orders: store.orders.getTotalEventsProbe().read() };
  },

  async close() {
    await close();
    return { reports, influx: backends.influx.stats.read(), mail: backends.mail.stats.read() };
  },
});
