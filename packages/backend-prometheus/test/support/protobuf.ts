import assert from 'node:assert/strict';
import { join } from 'node:path';
import protobuf from 'protobufjs';
import { unpackNewer } from '../../../../test/support/programs.ts';

export const PROTOBUF = 'application/vnd.google.protobuf;proto=io.prometheus.client.MetricFamily;encoding=delimited';

const DEFINITIONS = 'usr/share/gocode/src/github.com/prometheus/client_model/io/prometheus/client/metrics.proto';
const MetricFamily = protobuf
  .loadSync(join(unpackNewer('golang-github-prometheus-client-model-dev'), DEFINITIONS))
  .lookupType('MetricFamily');

/** A scrape, decoded by Prometheus's own definitions. */
export async function fetchFamilies(url) {
  const response = await fetch(url, { headers: { accept: PROTOBUF } });
  assert.equal(response.headers.get('content-type').replaceAll(' ', ''), PROTOBUF);
  const reader = protobuf.Reader.create(Buffer.from(await response.arrayBuffer()));
  const families = [];
  while (reader.pos < reader.len) {
    families.push(MetricFamily.toObject(MetricFamily.decodeDelimited(reader), { longs: Number, enums: String }));
  }
  return families;
}

/** The lines that the text format has for these families, in no order, and with `le` and `quantile` as numbers. */
export function toLines(families) {
  return families.flatMap(({ name, type, metric }) =>
    metric.flatMap(({ label = [], [type.toLowerCase()]: data }) => {
      const labels = Object.fromEntries(label.map(({ name, value }) => [name, value]));
      const line = (suffix, value, own = {}) => lineOf({ name: name + suffix, labels: { ...labels, ...own }, value });
      if ('value' in data) return line('', data.value);
      const { sampleCount, sampleSum, bucket = [], quantile = [] } = data;
      const isOpenEnded = bucket.length > 0 && bucket.at(-1).upperBound !== Infinity;
      const buckets = isOpenEnded ? [...bucket, { upperBound: Infinity, cumulativeCount: sampleCount }] : bucket;
      return [
        ...buckets.map(({ upperBound, cumulativeCount }) => line('_bucket', cumulativeCount, { le: upperBound })),
        ...quantile.map(({ quantile, value }) => line('', value, { quantile })),
        line('_sum', sampleSum),
        line('_count', sampleCount),
      ];
    }),
  );
}

export function lineOf({ name, labels, value }) {
  const pairs = Object.entries(labels).map(
    ([label, text]) => `${label}=${JSON.stringify(`${text}`.replace('+Inf', 'Infinity'))}`,
  );
  return `${name}{${pairs.sort()}} ${value}`;
}
