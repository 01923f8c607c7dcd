import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { repository } from '../../../test/support/child.ts';
import { startPrometheus } from '../../../test/support/prometheus.ts';
import { AGENT, file, run } from './support.ts';

const dashboard = JSON.parse(
  readFileSync(join(repository, 'packages/backend-prometheus/grafana-dashboard.json'), 'utf8'),
);
const RANGE_SECONDS = 600;

const SERVICE = `
  import cluster from 'node:cluster';
  import { setTimeout as sleep } from 'node:timers/promises';
  import express from 'express';
  if (cluster.isPrimary && process.argv[2] === 'group') {
    cluster.fork().on('listening', () => cluster.fork());
  } else {
    const server = express()
      .get('/slow/:id', async (_, response) => response.end(await sleep(120)))
      .get('/failing', async (_, response) => response.sendStatus((await fetch(url() + '/nowhere')).ok ? 200 : 502))
      .get('/endless', () => {})
      .listen(0, '127.0.0.1', () => console.log(url()));
    const url = () => 'http://127.0.0.1:' + server.address().port;
  }`;

const between = (low, high) => expect.toSatisfy((value) => value >= low && value <= high, `from ${low} to ${high}`);
/** Prometheus extrapolates by up to a scrape at each end. */
const about = (value) => between(value * 0.85, value * 1.15);
const rateOf = (requests) => about(requests / RANGE_SECONDS);

/** For each panel, what each of its queries gives: the values, by those of the labels that tell them apart. */
function expectedOf(workers, port) {
  const each = (low, high) => Object.fromEntries(workers.map((worker) => [worker, between(low, high)]));
  const one = (value) => ({ '': value });
  const [anyTime, slowTime] = [between(1e-4, 10), between(0.1, 10)];
  const routeTimes = { 'GET /slow/:id': slowTime, 'GET /failing': anyTime, GET: anyTime };
  const routeRates = { 'GET /slow/:id': rateOf(60), 'GET /failing': rateOf(20), GET: rateOf(20) };
  const host = (value) => ({ [`127.0.0.1 ${port}`]: value });
  return {
    Requests: [{ 200: rateOf(60), 502: rateOf(20), 404: rateOf(20) }],
    Errors: [one(about(0.2))],
    Latency: [one(slowTime), one(slowTime), one(slowTime)],
    Routes: [routeRates, { 'GET /slow/:id': 0, 'GET /failing': 1, GET: 0 }, routeTimes, routeTimes, routeTimes],
    'Requests by route': [routeRates],
    'p99 by route': [routeTimes],
    'Requests in flight': [one(3)],
    Hosts: [host(rateOf(20)), host(1), host(anyTime), host(anyTime), host(anyTime)],
    Processor: [one(between(1e-6, 1))],
    'Event loop utilization': [each(0, 1)],
    'Event loop delay, p99': [each(0, 60)],
    'Resident memory': [each(2 ** 24, 2 ** 30)],
    'Heap, as a share of its limit': [each(1e-4, 0.5)],
    'Time lost': [one(between(0, 1)), one(between(0, 1))],
    'Open files': [each(5, 1000)],
    Uptime: [each(1, RANGE_SECONDS)],
    Processes: [one(workers.length), one(0)],
  };
}

/** What Grafana would put in for its variables. */
function fillIn(query, job) {
  return query
    .replaceAll('$job', job)
    .replaceAll('$instance', '.*')
    .replace(/\$__(?:rate_interval|range)/g, `${RANGE_SECONDS}s`);
}

async function answersOf(prometheus, job) {
  const nameOf = ({ __name__, job: _job, instance: _instance, ...labels }) => Object.values(labels).join(' ');
  const answers = {};
  for (const { title, targets = [] } of dashboard.panels) {
    for (const { expr } of targets) {
      const points = await prometheus.query(fillIn(expr, job));
      (answers[title] ??= []).push(Object.fromEntries(points.map(({ labels, value }) => [nameOf(labels), value])));
    }
  }
  return answers;
}

async function startService(job, servers) {
  const app = run([...AGENT, file(SERVICE), job], { VIBE_PROMETHEUS_PORT: '0' }, { timeout: 180_000 });
  const [url] = (await app.printed(RegExp(`(?:http\\S+\\n){${servers}}`))).split('\n');
  /** On a connection of its own, so that a cluster's workers take turns. */
  const send = (path) =>
    new Promise((resolve) =>
      get(url + path, { agent: false }, (answer) => answer.resume().on('end', resolve)).on('error', resolve),
    );
  return { job, send, port: new URL(url).port, metricsPort: new URL(await app.address('Prometheus')).port };
}

test(
  'every query of the Grafana dashboard gives what happened, in one process and in a group',
  { timeout: 180_000 },
  async () => {
    const services = await Promise.all([startService('single', 1), startService('group', 2)]);
    const prometheus = await startPrometheus(
      Object.fromEntries(services.map(({ job, metricsPort }) => [job, metricsPort])),
    );
    onTestFinished(() => prometheus.stop());
    const eventually = (assertion) => vi.waitFor(assertion, { timeout: 80_000, interval: 1000 });
    const sendAll = (count, path) =>
      Promise.all(services.flatMap(({ send }) => Array.from({ length: count }, () => send(path))));

    // Prometheus sees no increase in the first point of a series.
    await Promise.all([sendAll(1, '/slow/1'), sendAll(1, '/failing')]);
    await eventually(async () => expect(await prometheus.query('{__name__=~"http_.*_count"}')).toHaveLength(8));
    await Promise.all([sendAll(60, '/slow/2'), sendAll(20, '/failing')]);
    void sendAll(3, '/endless');

    for (const { job, port } of services) {
      const expected = expectedOf(job === 'group' ? ['0', '1', '2'] : [''], port);
      await eventually(async () => expect(await answersOf(prometheus, job)).toEqual(expected));
    }

    const choices = dashboard.templating.list
      .filter(({ type }) => type === 'query')
      .map(({ query }) => {
        const [, series, label] = /^label_values\((.*), (\w+)\)$/.exec(fillIn(query, 'group'));
        return prometheus.api(`label/${label}/values?${new URLSearchParams({ 'match[]': series })}`);
      });
    expect(await Promise.all(choices)).toEqual([['group', 'single'], [`127.0.0.1:${services[1].metricsPort}`]]);
  },
);
