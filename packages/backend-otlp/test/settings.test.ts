import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Counter, Events, Histogram, Timer } from '@vibe/api';
import { OtlpBackend } from '@vibe/backend-otlp';
import fc from 'fast-check';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { loopbackCertificate } from '../../../test/support/certificate.ts';
import { startTinyproxy } from '../../../test/support/tinyproxy.ts';
import { endpointOf } from '../src/settings/endpoint.ts';
import { withVariables } from '../src/settings/environment.ts';
import { DEFAULTS } from '../src/settings/settings.ts';
import { eventually, monitor, patientBuilder, receive, setUp } from './support/set-up.ts';

const folder = mkdtempSync(join(tmpdir(), 'vibe-otlp-'));
afterAll(() => rmSync(folder, { recursive: true }));
const file = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));

/** `OTLP_` stands for `OTEL_EXPORTER_OTLP_`. */
const env = (variables) =>
  Object.fromEntries(
    Object.entries(variables).map(([name, text]) => [`OTEL_${name.replace(/^OTLP/, 'EXPORTER_OTLP')}`, text]),
  );

async function sendBoth(builder) {
  const context = monitor(builder.build());
  context.add(new Counter(), 'jobs').increase();
  context.add(Events.builder().build(), 'events').register('happened');
  await context.vibe.flush();
  return context;
}

// These only read the settings, and send nothing.
test.each([
  [{}, 'http://localhost:4318/v1/metrics', 'http://localhost:4318/v1/logs'],
  [{ OTLP_ENDPOINT: '' }, 'http://localhost:4318/v1/metrics', 'http://localhost:4318/v1/logs'],
  [
    { OTLP_ENDPOINT: 'https://a.test/otlp/?k=1' },
    'https://a.test/otlp/v1/metrics?k=1',
    'https://a.test/otlp/v1/logs?k=1',
  ],
  [{ OTLP_ENDPOINT: 'https://a.test/v1/metrics' }, 'https://a.test/v1/metrics', 'https://a.test/v1/logs'],
  [
    { OTLP_ENDPOINT: 'http://a.test', OTLP_LOGS_ENDPOINT: 'http://b.test' },
    'http://a.test/v1/metrics',
    'http://b.test/',
  ],
  [{ OTLP_METRICS_ENDPOINT: 'http://b.test/m/' }, 'http://b.test/m/', undefined],
  [
    { OTLP_ENDPOINT: 'http://a.test', METRICS_EXPORTER: 'console,otlp', LOGS_EXPORTER: 'none' },
    'http://a.test/v1/metrics',
    undefined,
  ],
  [
    { OTLP_PROTOCOL: 'grpc', OTLP_METRICS_PROTOCOL: 'http/protobuf', LOGS_EXPORTER: 'none' },
    'http://localhost:4318/v1/metrics',
    undefined,
  ],
  [{ SDK_DISABLED: 'TRUE', OTLP_PROTOCOL: 'grpc' }, undefined, undefined],
])('%j sends to %s and %s', (variables, ...urls) => {
  const settings = withVariables(DEFAULTS, env(variables));
  expect(['metrics', 'logs'].map((signal) => endpointOf(settings, signal)?.url.href)).toEqual(urls);
});

test("the defaults are OpenTelemetry's, and a signal's own variable wins", () => {
  const settings = withVariables(DEFAULTS, env({ OTLP_TIMEOUT: '1', OTLP_LOGS_TIMEOUT: '2' }));
  expect([endpointOf(settings, 'metrics').timeoutMs, endpointOf(settings, 'logs').timeoutMs]).toEqual([1, 2]);
  expect([endpointOf(DEFAULTS, 'metrics').timeoutMs, settings.intervalMs]).toEqual([10_000, 60_000]);
});

test('any attributes come back from their percent-encoding', () => {
  const text = fc.string({ unit: 'binary', minLength: 1 });
  fc.assert(
    fc.property(fc.uniqueArray(fc.tuple(text, text), { selector: ([name]) => name }), (pairs) => {
      const RESOURCE_ATTRIBUTES = pairs.map((pair) => pair.map(encodeURIComponent).join(' = ')).join(', ');
      expect(withVariables(DEFAULTS, env({ RESOURCE_ATTRIBUTES })).resource).toEqual(Object.fromEntries(pairs));
    }),
  );
});

test('the variables reach the requests', async () => {
  const { url, requests, points, records } = await receive();
  const variables = env({
    OTLP_ENDPOINT: `${url}/otlp`,
    OTLP_PROTOCOL: 'http/protobuf',
    OTLP_HEADERS: 'Authorization=Basic%20dXNlcjpwdw==, Content-Type=application/json,tenant=a',
    OTLP_LOGS_HEADERS_FILE: file('headers', 'api-key=100%\n'),
    OTLP_LOGS_COMPRESSION: 'none',
    OTLP_METRICS_TEMPORALITY_PREFERENCE: 'Delta',
    RESOURCE_ATTRIBUTES: 'service.name=loses,service.instance.id=one,team=a%2Cb,empty=',
    SERVICE_NAME: 'shop',
  });
  const builder = patientBuilder().withHeader('tenant', 'in code').withResource({ team: 'loses', region: 'eu' });
  await sendBoth(builder.withEnvironment(variables).withHeader('later', 'wins'));

  const { '/otlp/v1/metrics': metrics, '/otlp/v1/logs': logs } = Object.fromEntries(
    requests.map((r) => [r.path, r.headers]),
  );
  expect(metrics).toMatchObject({
    authorization: 'Basic dXNlcjpwdw==',
    tenant: 'a',
    later: 'wins',
    'content-type': 'application/x-protobuf',
  });
  expect(logs).toMatchObject({ 'api-key': '100%', tenant: 'in code', later: 'wins' });
  expect([metrics['content-encoding'], logs['content-encoding'], logs.authorization]).toEqual([
    'gzip',
    undefined,
    undefined,
  ]);
  expect(points()[0].temporality).toBe('delta');
  expect(points()[0].resource).toMatchObject({
    'service.name': 'shop',
    'service.instance.id': 'one',
    team: 'a,b',
    region: 'eu',
  });
  expect(records()[0].resource).toEqual(points()[0].resource);
});

test("a later withUrl() replaces a signal's own, and OTEL_METRIC_EXPORT_INTERVAL sets the pace", async () => {
  const [early, late] = [await receive(), await receive()];
  const variables = env({ OTLP_METRICS_ENDPOINT: early.url, METRIC_EXPORT_INTERVAL: '20' });
  monitor(patientBuilder().withEnvironment(variables).withUrl(late.url).build()).add(new Counter(), 'jobs');
  await eventually(() => expect(late.points().length).toBeGreaterThan(2));
  expect(early.requests).toEqual([]);
});

test('OTEL_SDK_DISABLED gives a backend that neither samples nor sends', async () => {
  const { vibe, add, requests, errors } = await setUp({
    configure: (b) => b.withEnvironment(env({ SDK_DISABLED: 'true' })),
  });
  add(() => expect.unreachable(), 'probe');
  add(Timer.builder().build(), 'timer');
  add(Events.builder().build(), 'events').register('happened');
  await vibe.destroy();
  expect([requests, errors]).toEqual([[], []]);
});

test.each([
  ['explicit_bucket_histogram', ['histogram', 'histogram', 'histogram']],
  ['base2_exponential_bucket_histogram', ['exponentialHistogram', 'exponentialHistogram', 'histogram']],
])('%s is the form of every histogram that can take it', async (form, kinds) => {
  const variables = env({ OTLP_METRICS_DEFAULT_HISTOGRAM_AGGREGATION: form });
  const { vibe, add, points } = await setUp({ configure: (builder) => builder.withEnvironment(variables) });
  const builders = [
    Histogram.builder(),
    Histogram.builder().withBuckets(1),
    Histogram.builder().withBuckets(1).withoutPercentiles(),
  ];
  builders.forEach((builder, i) => add(builder.build(), `sizes${i}`).record(3));
  await vibe.flush();
  expect(points().map(({ kind }) => kind)).toEqual(kinds);
});

test.each([
  [{ OTLP_PROTOCOL: 'grpc' }, /^OTEL_EXPORTER_OTLP_PROTOCOL: .*gRPC.*http\/protobuf.*4318/],
  [{ OTLP_LOGS_PROTOCOL: 'http/json' }, /LOGS_PROTOCOL: "http\/json" is not supported. Give http\/protobuf/],
  [{ OTLP_COMPRESSION: 'zstd' }, /Give gzip or none/],
  [{ METRICS_EXPORTER: 'prometheus' }, /OTEL_METRICS_EXPORTER: .*Give otlp or none/],
  [{ OTLP_METRICS_TEMPORALITY_PREFERENCE: 'deltas' }, /Give cumulative or delta/],
  [{ OTLP_TIMEOUT: '10s' }, /TIMEOUT: Give a whole number of milliseconds/],
  [{ OTLP_ENDPOINT: 'collector:4318' }, /ENDPOINT: The URL must be like/],
  [{ OTLP_ENDPOINT: 'grpc://user:hush@collector' }, /ENDPOINT: The URL must be like/],
  [{ OTLP_HEADERS: 'a=b,Authorization: hush' }, /HEADERS: Item 2 is not name=value/],
  [{ OTLP_HEADERS: 'Basic hush=x' }, /HEADERS: A header's name/],
  [{ OTLP_HEADERS: 'key=hush%0Aother: 1' }, /HEADERS: A header's value/],
  [{ OTLP_CERTIFICATE: join(folder, 'hush') }, /CERTIFICATE: ENOENT/],
  [{ OTLP_CERTIFICATE: file('text', 'hush') }, /not in the PEM format/],
  [{ OTLP_CLIENT_KEY: file('lone', '-----BEGIN hush') }, /CLIENT_CERTIFICATE must be set too/],
])('%j is refused, and no secret is shown', (variables, message) => {
  const read = () => OtlpBackend.builder().withEnvironment(env(variables));
  expect(read).toThrow(message);
  expect(read).not.toThrow('hush');
});

test.each([
  [(b) => b.withUrl('localhost:4318'), 'The URL must be like'],
  [(b) => b.withHeader('api-key', undefined), "A header's value"],
  [(b) => b.withResource({ 'service.name': undefined }), 'The attribute service.name must be'],
  [(b) => b.withResource('shop'), 'The resource must be'],
  [(b) => b.withTemporality('DELTA'), "must be 'cumulative' or 'delta'"],
  [(b) => b.withInterval('soon'), 'The interval'],
  [(b) => b.withQueueLimit(0), 'The queue limit'],
  [(b) => b.withProxy('proxy'), 'The proxy must be like'],
  [(b) => b.withTls({}).build(), 'needs an https URL'],
])('%s throws', (mistake, message) => expect(() => mistake(OtlpBackend.builder())).toThrow(message));

test('a private CA and a client certificate are used, from the variables or from code', async () => {
  const { key, cert } = loopbackCertificate();
  const { url, points, records } = await receive(undefined, { key, cert, ca: cert, requestCert: true });
  const files = {
    OTLP_CERTIFICATE: file('ca', cert),
    OTLP_CLIENT_KEY: file('key', key),
    OTLP_CLIENT_CERTIFICATE: file('cert', cert),
  };
  await sendBoth(patientBuilder().withEnvironment(env({ OTLP_ENDPOINT: url, ...files })));
  await sendBoth(patientBuilder().withUrl(url).withTls({ key, cert, ca: cert }));
  expect([points().length, records().length]).toEqual([2, 2]);

  const { errors } = await sendBoth(patientBuilder().withUrl(url).withFlushTimeout(100));
  await eventually(() => expect(errors.join()).toContain('self-signed'));
});

test('both signals go through a proxy', async () => {
  const [proxy, { url, points, records }] = [await startTinyproxy(), await receive()];
  onTestFinished(() => proxy.stop());
  await (await sendBoth(patientBuilder().withUrl(url).withProxy(proxy.url))).vibe.destroy();
  expect([points()[0].value, records()[0].body]).toEqual([1, 'happened']);
  expect(new Set(proxy.requests())).toEqual(new Set(['logs', 'metrics'].map((of) => `POST ${url}/v1/${of} HTTP/1.1`)));
});
