import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import protobuf from 'protobufjs';
import { unpackNewer } from './programs.ts';

let root;

/** A message's type, from OpenTelemetry's own definitions. */
export function otlpType(name: string) {
  if (!root) {
    const folder = join(unpackNewer('opentelemetry-proto'), 'usr/include');
    root = Object.assign(new protobuf.Root(), { resolvePath: (_, file) => join(folder, file) });
    root.loadSync(['metrics', 'logs'].map((of) => `opentelemetry/proto/collector/${of}/v1/${of}_service.proto`));
  }
  return root.lookupType(name);
}

const valueOf = (any) => (any.intValue === undefined ? Object.values(any)[0] : BigInt(any.intValue));

/** Integers come as bigints, which tells them from doubles. */
function attributesOf(list = []) {
  const attributes = Object.fromEntries(list.map(({ key, value }) => [key, valueOf(value)]));
  if (Object.keys(attributes).length < list.length)
    throw new Error(`An attribute is repeated: ${JSON.stringify(list)}`);
  return attributes;
}

function toMilliseconds(nanoseconds) {
  return nanoseconds && Number(BigInt(nanoseconds) / 1000n) / 1000;
}

function decode(name, bytes) {
  const type = otlpType(name);
  return type.toObject(type.decode(bytes), { longs: String, enums: String });
}

/** Each data point, with what its metric and its resource say of it. */
export function pointsIn(bytes) {
  return decode('ExportMetricsServiceRequest', bytes).resourceMetrics.flatMap(({ resource, scopeMetrics }) =>
    scopeMetrics.flatMap(({ metrics }) =>
      metrics.flatMap(({ name, description, unit, ...data }) => {
        const [[kind, { dataPoints, aggregationTemporality, isMonotonic }]] = Object.entries<never>(data);
        const temporality = aggregationTemporality?.split('_').at(-1).toLowerCase();
        const ofMetric = { name, description, unit, kind, temporality, isMonotonic };
        return dataPoints.map(({ attributes, startTimeUnixNano, timeUnixNano, asDouble, positive, ...rest }) => ({
          ...ofMetric,
          ...rest,
          resource: attributesOf(resource.attributes),
          attributes: attributesOf(attributes),
          start: toMilliseconds(startTimeUnixNano),
          time: toMilliseconds(timeUnixNano),
          value: asDouble,
          count: /histogram/i.test(kind) ? Number(rest.count ?? 0) : undefined,
          zeroCount: rest.zeroCount && Number(rest.zeroCount),
          offset: positive?.offset,
          bucketCounts: (positive ?? rest).bucketCounts?.map(Number),
        }));
      }),
    ),
  );
}

export function recordsIn(bytes) {
  return decode('ExportLogsServiceRequest', bytes).resourceLogs.flatMap(({ resource, scopeLogs }) =>
    scopeLogs.flatMap(({ logRecords }) =>
      logRecords.map(({ attributes, body, timeUnixNano, ...rest }) => ({
        ...rest,
        resource: attributesOf(resource.attributes),
        attributes: attributesOf(attributes),
        body: valueOf(body),
        time: toMilliseconds(timeUnixNano),
      })),
    ),
  );
}

/**
 * A receiver on loopback. `answer` gives `{ status, headers, body }`, nothing for a 200, or `'hang up'`.
 * `points()` and `records()` are those of the requests that got a 200.
 */
export async function startOtlpReceiver(answer = (_request) => undefined, tls?) {
  const requests = [];
  const server = (tls ? createTlsServer(tls) : createServer()).on('request', async (incoming, response) => {
    const raw = await buffer(incoming).catch(() => undefined);
    if (!raw) return;
    const { url: path, headers } = incoming;
    const bytes = headers['content-encoding'] === 'gzip' ? gunzipSync(raw) : raw;
    const request = { path, headers, bytes, isLogs: path.includes('logs'), at: Date.now(), status: undefined };
    requests.push(request);
    const given = (await answer(request)) ?? {};
    if (given === 'hang up') return void incoming.socket.destroy();
    request.status = given.status ?? 200;
    const type = typeof given.body === 'string' ? 'text/plain' : 'application/x-protobuf';
    response.writeHead(request.status, { 'content-type': type, ...given.headers }).end(given.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const taken = (isLogs) => requests.filter((request) => request.status === 200 && request.isLogs === isLogs);
  return {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`,
    requests,
    points: (name?) =>
      taken(false)
        .flatMap(({ bytes }) => pointsIn(bytes))
        .filter((point) => point.name === (name ?? point.name)),
    records: () => taken(true).flatMap(({ bytes }) => recordsIn(bytes)),
    stop: () => void server.close().closeAllConnections(),
  };
}
