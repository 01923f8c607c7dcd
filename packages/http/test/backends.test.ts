import { once } from 'node:events';
import { createServer } from 'node:http';
import http2 from 'node:http2';
import { Vibe } from '@vibe/api';
import { InfluxDBBackend } from '@vibe/backend-influxdb';
import { JmxBackend } from '@vibe/backend-jmx';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import { WebConsole } from '@vibe/console';
import { HttpProbes, watchHttp2 } from '@vibe/http';
import express from 'express';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startInfluxd } from '../../../test/support/influxd.js';
import { checkMetrics, startPrometheus } from '../../../test/support/prometheus.js';
import { exchange, head } from '../../../test/support/raw-http.js';
import { ask, open, watch } from './support/probes.js';

test("Vibe's own ports, mounted handlers and pushes are not counted, and not active during a scrape", async () => {
  const influxd = await startInfluxd();
  onTestFinished(() => influxd.stop());
  const database = await influxd.createDatabase();
  const influx = InfluxDBBackend.builder()
    .withUrl(influxd.url)
    .withAuthentication(influxd.user, influxd.password)
    .v1()
    .withDatabase(database)
    .done()
    .build();
  const prometheus = PrometheusBackend.builder().withPort(0).build();
  const jmx = JmxBackend.builder().withPort(false).withHttpPort(0).allowAnonymous('readonly').build();
  const web = WebConsole.builder().withJmx(jmx).withPort(0).build();
  const vibe = Vibe.builder().withBackend(influx).withBackend(prometheus).withBackend(jmx).withBackend(web).build();
  onTestFinished(() => vibe.destroy());
  const handle = HttpProbes.exportTo(vibe, { client: false });
  onTestFinished(() => handle.release());
  const { served, made, active } = watch();
  await vibe.ready();
  await vibe.flush();
  expect([influx.stats.read().written > 0, made()]).toEqual([true, {}]);

  const app = express().get('/metrics', prometheus.handler).use('/jolokia', jmx.handler).use('/console', web.handler);
  const port = await open(createServer(app));
  const gauge = /^http_server_active_requests 0$/m;
  for (const each of [prometheus.port, port]) expect((await ask(each, '/metrics')).text).toMatch(gauge);
  const others = [
    [jmx.httpPort, '/jolokia/version'],
    [port, '/jolokia/version'],
    [web.port, '/'],
    [port, '/console/'],
  ];
  for (const [each, path] of others) expect([path, (await ask(each, path)).status]).toEqual([path, 200]);
  expect(
    await exchange(prometheus.port, head('GET / HTTP/1.1', 'Host: a', 'Expect: more', 'Connection: close')),
  ).toMatch('417');
  const session = http2.connect(`http://127.0.0.1:${await open(watchHttp2(http2.createServer(prometheus.handler)))}`);
  expect(String(Buffer.concat(await session.request().toArray()))).toMatch(gauge);
  await once((session.close(), session), 'close');
  expect([served(), active()]).toEqual([{}, 0]);
});

test("Prometheus shows the series under OpenTelemetry's names", async () => {
  const backend = PrometheusBackend.builder().withPort(0).build();
  const vibe = Vibe.builder().withBackend(backend).build();
  onTestFinished(() => vibe.destroy());
  await vibe.ready();
  const prometheus = await startPrometheus({ app: backend.port });
  onTestFinished(() => prometheus.stop());
  const handle = HttpProbes.exportTo(vibe);
  onTestFinished(() => handle.release());
  const port = await open(createServer(express().get('/orders/:id', (_, response) => response.status(503).end())));
  await ask(port, '/orders/7');
  expect(await checkMetrics((await ask(backend.port, '/metrics')).text)).toEqual({ code: 0, output: '' });

  const labelsOf = async (query: string) => (await prometheus.query(query)).map(({ labels }) => labels);
  await vi.waitFor(async () => expect(await labelsOf('http_server_active_requests == 0')).toHaveLength(1), 45_000);
  const common = { http_request_method: 'GET', http_response_status_code: '503', error_type: '503' };
  const sum = (selector: string) => labelsOf(`sum without (job, instance) (${selector})`);
  expect(await sum('http_server_request_duration_seconds_count')).toEqual([
    { ...common, http_route: '/orders/:id', url_scheme: 'http' },
  ]);
  expect(await sum(`http_client_request_duration_seconds_sum{server_port="${port}"}`)).toEqual([
    { ...common, server_address: '127.0.0.1', server_port: `${port}` },
  ]);
  const bounds = (await labelsOf('http_server_request_duration_seconds_bucket')).map(({ le }) =>
    Number(le.replace('Inf', 'Infinity')),
  );
  expect(bounds.sort((a, b) => a - b)).toEqual([
    0.005,
    0.01,
    0.025,
    0.05,
    0.075,
    0.1,
    0.25,
    0.5,
    0.75,
    1,
    2.5,
    5,
    7.5,
    10,
    Infinity,
  ]);
});
