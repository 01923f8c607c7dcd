import { unescape } from 'node:querystring';
import { toChoice, Variables } from '#internal/environment';
import { parseUrl } from './endpoint.js';
import { toHeader } from './headers.js';
import { type Connection, mistake, type Settings, type Signal } from './settings.js';

/** The settings, with what OpenTelemetry's variables set in their place. */
export function withVariables(settings: Settings, env: NodeJS.ProcessEnv): Settings {
  const variables = new Variables('OTEL_', env);
  const isDisabled = variables.read('SDK_DISABLED', (text) => text.trim().toLowerCase() === 'true');
  if (isDisabled) return { ...settings, both: { ...settings.both, isOff: true } };

  const { headers } = settings.both;
  const ofSignal = (signal: Signal): Connection => {
    const name = signal.toUpperCase();
    if (variables.read(`${name}_EXPORTER`, isNone)) return { isOff: true };
    if (!variables.read(`EXPORTER_OTLP_${name}_PROTOCOL`, toProtocol))
      variables.read('EXPORTER_OTLP_PROTOCOL', toProtocol);
    return withConnection(settings[signal], headers, variables, `EXPORTER_OTLP_${name}_`);
  };
  const attributes = variables.read('RESOURCE_ATTRIBUTES', (text) => Object.fromEntries(toPairs(text)));
  const service = variables.read('SERVICE_NAME', (name) => ({ 'service.name': name }));
  return {
    ...settings,
    both: withConnection(settings.both, headers, variables, 'EXPORTER_OTLP_'),
    metrics: ofSignal('metrics'),
    logs: ofSignal('logs'),
    resource: { ...settings.resource, ...attributes, ...service },
    isDelta: variables.read('EXPORTER_OTLP_METRICS_TEMPORALITY_PREFERENCE', isDelta) ?? settings.isDelta,
    histograms: variables.read('EXPORTER_OTLP_METRICS_DEFAULT_HISTOGRAM_AGGREGATION', toForm) ?? settings.histograms,
    intervalMs: variables.read('METRIC_EXPORT_INTERVAL', toWholeMilliseconds) ?? settings.intervalMs,
  };
}

/** A variable's headers join those that were given in code. */
function withConnection(
  earlier: Connection,
  inCode: Connection['headers'],
  variables: Variables,
  prefix: string,
): Connection {
  const [ca, key, cert] = ['CERTIFICATE', 'CLIENT_KEY', 'CLIENT_CERTIFICATE'].map((name) =>
    variables.file(prefix + name, toPem),
  );
  if (!key !== !cert) variables.missing(prefix + (key ? 'CLIENT_CERTIFICATE' : 'CLIENT_KEY'));
  const toHeaders = (text: string) => toPairs(text).reduce((all, pair) => ({ ...all, ...toHeader(...pair) }), inCode);
  return {
    url: variables.read(`${prefix}ENDPOINT`, parseUrl) ?? earlier.url,
    headers: variables.readSecret(`${prefix}HEADERS`, toHeaders) ?? earlier.headers,
    tls: ca || key ? { ...earlier.tls, ...(ca && { ca }), ...(key && { key, cert }) } : earlier.tls,
    timeoutMs: variables.read(`${prefix}TIMEOUT`, toWholeMilliseconds) ?? earlier.timeoutMs,
    gzip: variables.read(`${prefix}COMPRESSION`, (text) => toChoice(text, ['gzip', 'none']) === 'gzip') ?? earlier.gzip,
  };
}

/** From `name=value,name=value`, where both are percent-encoded. A pair with no value counts as unset. */
function toPairs(text: string): [name: string, value: string][] {
  return text.split(',').flatMap((item, i): [string, string][] => {
    if (item.trim() === '') return [];
    const at = item.indexOf('=');
    const [name, value] = [item.slice(0, at).trim(), item.slice(at + 1).trim()];
    if (at < 0 || name === '') throw mistake(`Item ${i + 1} is not name=value. Within a value, write a comma as %2C.`);
    return value === '' ? [] : [[unescape(name), unescape(value)]];
  });
}

function toProtocol(text: string): string {
  if (text.trim().toLowerCase() !== 'grpc') return toChoice(text, ['http/protobuf']);
  throw mistake(
    "Vibe does not speak gRPC. Give http/protobuf, and the receiver's HTTP endpoint, which is often on port 4318.",
  );
}

/** Of a list of exporters, the others may be meant for an SDK in the same process. */
function isNone(text: string): boolean {
  return !/(^|,)\s*otlp\s*(,|$)/i.test(text) && toChoice(text, ['otlp', 'none']) === 'none';
}

function isDelta(text: string): boolean {
  return toChoice(text, ['cumulative', 'delta', 'lowmemory']) !== 'cumulative';
}

function toForm(text: string): Settings['histograms'] {
  const choice = toChoice(text, ['explicit_bucket_histogram', 'base2_exponential_bucket_histogram']);
  return choice === 'explicit_bucket_histogram' ? 'explicit' : 'exponential';
}

function toWholeMilliseconds(text: string): number {
  if (/^\s*\d{1,10}\s*$/.test(text) && Number(text) > 0) return Number(text);
  throw mistake('Give a whole number of milliseconds above zero, such as 10000.');
}

function toPem(text: string): string {
  if (text.includes('-----BEGIN ')) return text;
  throw mistake('The file is not in the PEM format.');
}
