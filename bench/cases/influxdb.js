// Writing to InfluxDB. A server in the parent process takes the requests, and counts their lines afterwards.
import assert from 'node:assert/strict';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { cpuTime, serve, startBusyClock, watchStalls } from '../support/meters.js';
import { ratioTable } from '../support/report.js';
import { eachLibrary, highest, median, takeTurns } from '../support/subjects.js';
import { durations, TAG_NAMES, tagSets } from '../support/workload.js';

const LINES = { 'influxdb-lines-1': 1, 'influxdb-lines-6': 6 };
const ROUNDS = {
  'influxdb-round-counters': { label: '100,000 counters', series: 100_000 },
  'influxdb-round-timers': { label: '10,000 timers with percentiles', series: 10_000, isTimer: true },
};
const SERIES_OF_LINES = 10_000;

const values = durations(100_003);

async function openVibe(url, interval) {
  const api = await import('@vibe/api');
  const { InfluxDBBackend } = await import('@vibe/backend-influxdb');
  const backend = InfluxDBBackend.builder()
    .withUrl(url)
    .withInterval(interval)
    .v1()
    .withDatabase('bench')
    .done()
    .build();
  return { ...api, backend, vibe: api.Vibe.builder().withBackend(backend).build() };
}

/** Each gives `write(series, value, time)`. Vibe's is the writer that its sampling calls, so it also queues the line. */
const LINE_WRITERS = {
  async vibe(url, all) {
    const { backend, vibe } = await openVibe(url, '1h');
    const writers = all.map((tags) => backend.openSamples({ path: 'measured', segments: ['measured'], tags }, 'value'));
    return {
      write: (series, value, time) => writers[series].write({ value, time }),
      end: () => backend.stats.read(),
      send: () => vibe.flush(),
    };
  },

  async 'influxdb-client'(url, all) {
    const { Point } = await import('@influxdata/influxdb-client');
    const lines = [];
    return {
      write(series, value, time) {
        const { route, method, status } = all[series];
        const point = new Point('measured').tag('route', route).tag('method', method).tag('status', status);
        if (typeof value === 'number') point.floatField('value', value);
        else for (const key in value) point.floatField(key, value[key]);
        lines.push(point.timestamp(time).toLineProtocol());
      },
      end() {},
      send: () => void (lines.length = 0),
    };
  },
};

async function prepareLines(library, { url, fields }) {
  const all = tagSets(SERIES_OF_LINES).map((tags) => ({ ...tags, status: String(tags.status) }));
  const { write, end, send } = await LINE_WRITERS[library](url, all);
  let next = 0;
  const fraction = () => values[next++ % values.length];
  const snapshot = () => ({
    samples: next,
    total: fraction(),
    min: fraction(),
    max: fraction(),
    p50: fraction(),
    p99: fraction(),
  });
  const valueOf = fields === 1 ? () => next++ : snapshot;
  return {
    async round() {
      const time = Date.now();
      const elapsed = startBusyClock();
      for (let series = 0; series < all.length; series++) write(series, valueOf(), time);
      end();
      const linesASecond = (1000 * all.length) / elapsed();
      await send();
      return linesASecond;
    },
  };
}

async function prepareRounds({ url, series, isTimer }) {
  const { backend, vibe, Counter, Family, Timer } = await openVibe(url, '1s');
  const family = Family.of(TAG_NAMES, () => (isTimer ? Timer.builder().build() : new Counter()), { limit: series });
  const all = tagSets(series);
  let next = 0;
  let rounds = 0;
  vibe.export(family).at('measured').done();
  return {
    /** Changes every series, and lasts until the backend has sampled and sent them all on its own schedule. */
    async round() {
      for (const tags of all) {
        if (isTimer) for (let i = 0; i < 100; i++) family.with(tags).record(values[next++ % values.length]);
        else family.with(tags).increase(Math.ceil(100 * values[next++ % values.length]));
      }
      if (rounds++ === 0) await vibe.ready().then(() => globalThis.gc());
      const goal = backend.stats.read().written + series;
      const [cpuBefore, stopWatching] = [cpuTime(), watchStalls()];
      while (backend.stats.read().written < goal) await sleep(10);
      return { cpu: cpuTime() - cpuBefore, stall: stopWatching() };
    },
  };
}

export const prepare = ({ name }, options) => (options.fields ? prepareLines(name, options) : prepareRounds(options));

export const cases = [...Object.keys(LINES), ...Object.keys(ROUNDS)];

/** Runs `measure` with the URL of a server, and checks that Vibe sent it at least so many lines. */
async function withServer(leastLines, measure) {
  const bodies = [];
  const server = await serve((request, response) => {
    buffer(request).then(
      (body) => bodies.push(body) && response.writeHead(204).end(),
      () => {},
    );
  });
  const results = await measure(`http://127.0.0.1:${server.port}`).finally(server.close);
  const lines = bodies.reduce(
    (sum, body) =>
      sum +
      gunzipSync(body)
        .toString()
        .match(/^measured,/gm).length,
    0,
  );
  assert.ok(lines >= leastLines, `Only ${lines} of ${leastLines} lines arrived`);
  return results;
}

const round = (subject) => subject.call('round');

async function measureLines(fields) {
  const plan = { libraries: Object.keys(LINE_WRITERS), processes: 2, rounds: 12 };
  const results = await withServer(plan.processes * plan.rounds * SERIES_OF_LINES, (url) =>
    takeTurns(import.meta.url, { ...plan, options: { url, fields } }, round),
  );
  const label = fields === 1 ? 'One field' : `${fields} fields`;
  return { label, target: 2, isRate: true, figures: eachLibrary(results, median) };
}

async function measureRounds({ label, ...options }) {
  const plan = { libraries: ['vibe'], rounds: 6 };
  const { vibe: all } = await withServer(plan.rounds * options.series, (url) =>
    takeTurns(import.meta.url, { ...plan, options: { url, ...options } }, round),
  );
  return [
    { label: `${label}: processor time, with gzip`, figures: { vibe: median(all.map(({ cpu }) => cpu)) } },
    { label: `${label}: longest stall`, limit: 20, figures: { vibe: highest(all.map(({ stall }) => stall)) } },
  ];
}

export async function run(names) {
  const [lines, rounds] = [[], []];
  for (const name of names) {
    if (name in LINES) lines.push(await measureLines(LINES[name]));
    else rounds.push(...(await measureRounds(ROUNDS[name])));
  }
  return [
    lines.length > 0 && ratioTable('InfluxDB lines a second, with three tags', lines),
    rounds.length > 0 && ratioTable('Milliseconds a round of sampling and sending to InfluxDB', rounds),
  ]
    .filter(Boolean)
    .join('\n');
}
