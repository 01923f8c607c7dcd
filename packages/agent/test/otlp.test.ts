import { expect, onTestFinished, test } from 'vitest';
import { Variables } from '#internal/environment';
import { startOtlpReceiver } from '../../../test/support/otlp.ts';
import { PARTS } from '../src/parts/table.ts';
import { chooseParts } from '../src/settings/choice.ts';
import { AGENT, file, run } from './support.ts';

const ENDPOINT = { OTEL_EXPORTER_OTLP_ENDPOINT: 'http://collector.test' };

const SERVES_ONE = file(`
  import { once } from 'node:events';
  import { createServer, get } from 'node:http';
  const server = createServer((request, response) => response.end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  get({ host: '127.0.0.1', port: server.address().port, agent: false }, (response) => response.resume().on('end', () => server.close()));`);

async function receive() {
  const receiver = await startOtlpReceiver();
  onTestFinished(receiver.stop);
  return receiver;
}

test.each([
  [ENDPOINT, 'OTLP'],
  [{ OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: 'http://collector.test' }, 'OTLP'],
  [{ ...ENDPOINT, VIBE_PROMETHEUS_PORT: '0' }, 'Prometheus,OTLP'],
  [{ ...ENDPOINT, OTEL_SDK_DISABLED: 'True' }, 'Prometheus'],
  [{ ...ENDPOINT, OTEL_METRICS_EXPORTER: 'none', OTEL_LOGS_EXPORTER: 'none' }, 'Prometheus'],
  [{ OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: 'http://collector.test', OTEL_SERVICE_NAME: 'shop' }, 'Prometheus'],
])('%j runs %s', (env, titles) => {
  const { chosen } = chooseParts(PARTS, new Variables('VIBE_', env), env);
  expect(chosen.flatMap(({ title }) => title.match(/Prometheus|OTLP/) ?? []).join()).toBe(titles);
});

test("a vendor's variables bring the requests, under OpenTelemetry's names and without the pushes themselves", async () => {
  const { url, points, requests } = await receive();
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: url,
    OTEL_EXPORTER_OTLP_HEADERS: 'api-key=abc',
    OTEL_SERVICE_NAME: 'shop',
  };
  const { code, stdout, stderr } = await run([...AGENT, SERVES_ONE], env).exited;
  expect([code, stdout, stderr]).toEqual([0, '', expect.stringMatching(/^[^\n]*pushing by OTLP[^\n]*\n$/)]);
  expect(requests[0].headers['api-key']).toBe('abc');
  expect(points('http.server.request.duration').at(-1)).toMatchObject({
    kind: 'histogram',
    unit: 's',
    count: 1,
    attributes: { 'http.request.method': 'GET', 'http.response.status_code': 200n },
    resource: { 'service.name': 'shop' },
  });
  expect(
    new Set(points('http.client.request.duration').map(({ attributes }) => attributes['http.request.method'])),
  ).toEqual(new Set(['GET']));
  expect(points('node.memory.rss')[0].unit).toBe('By');
});

test('gRPC gets one line, and the program runs on', async () => {
  const { url, requests } = await receive();
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: url, OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' };
  const { code, stderr } = await run([...AGENT, SERVES_ONE], env).exited;
  expect([code, stderr, requests]).toEqual([0, expect.stringMatching(/^[^\n]*OTLP is off.*gRPC[^\n]*\n$/), []]);
});
