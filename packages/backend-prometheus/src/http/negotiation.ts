import type { IncomingHttpHeaders } from 'node:http';
import type { Format } from '../exposition/syntax.js';

const PROTOBUF = 'application/vnd.google.protobuf';
/** Without both, that type means other messages, or protobuf's own text. */
const PROTOBUF_PARAMETERS = ['proto=io.prometheus.client.metricfamily', 'encoding=delimited'];

export function chooseFormat(accept: string | undefined, offersProtobuf: boolean): Format {
  const weights = weightsOf(accept);
  const openMetrics = weights.get('application/openmetrics-text') ?? 0;
  const text = weights.get('text/plain') ?? weights.get('text/*') ?? weights.get('*/*') ?? 0;
  const protobuf = (offersProtobuf && weights.get(PROTOBUF)) || 0;
  if (protobuf > 0 && protobuf >= Math.max(openMetrics, text)) return 'protobuf';
  return openMetrics > 0 && openMetrics >= text ? 'openmetrics' : 'text';
}

export function acceptsGzip(acceptEncoding: string | undefined): boolean {
  const weights = weightsOf(acceptEncoding);
  return (weights.get('gzip') ?? weights.get('*') ?? 0) > 0;
}

/** The milliseconds after which the scraper hangs up, which Prometheus sends with each scrape. */
export function deadlineOf(headers: IncomingHttpHeaders): number {
  const seconds = Number(headers['x-prometheus-scrape-timeout-seconds']);
  return seconds > 0 ? seconds * 1000 : Infinity;
}

/** The highest `q` of each choice in a header. */
function weightsOf(header = ''): Map<string, number> {
  const weights = new Map<string, number>();
  for (const item of header.toLowerCase().split(',')) {
    const [choice = '', ...parameters] = item.split(';').map((part) => part.trim());
    if (choice === PROTOBUF && !PROTOBUF_PARAMETERS.every((needed) => parameters.includes(needed))) continue;
    const weight = Number(parameters.find((parameter) => parameter.startsWith('q='))?.slice(2) ?? 1) || 0;
    weights.set(choice, Math.max(weight, weights.get(choice) ?? 0));
  }
  return weights;
}
