// The demo, with more to lose and to leak. It answers the soak's questions over IPC.
import { createHook } from 'node:async_hooks';
import { readdirSync } from 'node:fs';
import { Counter, Events, Family, handleOf, onError, Timer } from '@vibe/api';
import { measure } from '@vibe/measure';
import { openShop } from '../../examples/shop/dist/shop.js';

// Node itself lists only the timers that keep the process alive, which Vibe's never do.
const timers = new Set();
createHook({
  init: (id, type) => void (type === 'Timeout' && timers.add(id)),
  destroy: (id) => void timers.delete(id),
}).enable();

const reports = {};
onError(({ code, message }) => {
  reports[code] ??= { count: 0, first: message };
  reports[code].count++;
});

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

const ANSWERS = {
  places: () => ({ jmx: backends.jmx.url, console: backends.page.port, prometheus: backends.prometheus.port }),

  async usage() {
    globalThis.gc();
    await new Promise((resolve) => setImmediate(resolve));
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    const onProcess = process.eventNames().reduce((sum, name) => sum + process.listenerCount(name), 0);
    const handles = readdirSync('/dev/fd').length + timers.size;
    return { heap: heapUsed + arrayBuffers, handles, listeners: listeners + onProcess };
  },

  async stopWork() {
    work.forEach(clearInterval);
    await customers.leave();
    return { ...recorded, requests: customers.served, orders: store.orders.getTotalEventsProbe().read() };
  },

  async close() {
    await close();
    return { reports, influx: backends.influx.stats.read(), mail: backends.mail.stats.read() };
  },
};

process.on('message', async ({ id, question }) => process.send({ id, answer: await ANSWERS[question]() }));
process.send({ id: 0 });
