import type { MetricType } from './names.js';

export type Format = 'text' | 'openmetrics' | 'protobuf';

export const CONTENT_TYPES: Readonly<Record<Format, string>> = {
  text: 'text/plain; version=0.0.4; charset=utf-8',
  openmetrics: 'application/openmetrics-text; version=1.0.0; charset=utf-8',
  protobuf: 'application/vnd.google.protobuf; proto=io.prometheus.client.MetricFamily; encoding=delimited',
};

/** What the series of one name have in common. */
export interface Metric {
  readonly name: string;
  readonly type: MetricType;
  readonly help: string;
  /** The last word of the name, a counter's `_total` aside, or `''`. */
  readonly unit: string;
  /** Whether the labels that come with this object might be the same twice in a scrape. */
  readonly mayRepeat: boolean;
}

export function line(name: string, labels: string, value: string): string {
  return labels === '' ? `${name} ${value}\n` : `${name}{${labels}} ${value}\n`;
}

export function numberText(value: number): string {
  // The same text as `${value}` gives, but not through V8's cache of such texts, which fills the old generation.
  if (Number.isFinite(value)) return JSON.stringify(value);
  return value === Infinity ? '+Inf' : value === -Infinity ? '-Inf' : 'NaN';
}

/** Without the noise that a division leaves: 99.9 / 100 is 0.999. */
export function roundedText(value: number): string {
  const rounded = Number(value.toPrecision(15));
  return numberText(Number.isFinite(rounded) ? rounded : value);
}

export function textHeader({ name, type, help }: Metric): string {
  return `# HELP ${name} ${escapeHelp(help, /\\/g)}\n# TYPE ${name} ${type}\n`;
}

/**
 * OpenMetrics names a counter without its `_total`, and reserves `_created` beside it. Where another metric
 * has such a name, or its own has no `_total`, the counter goes untyped under its full name, which gives the same series.
 */
export function openMetricsHeader(metric: Metric, isTaken: (name: string) => boolean): string {
  let name = metric.name;
  let type: string = metric.type === 'untyped' ? 'unknown' : metric.type;
  if (type === 'counter') {
    const stem = name.slice(0, -'_total'.length);
    if (!name.endsWith('_total') || [stem, `${stem}_created`, `${stem}_created_total`].some(isTaken)) type = 'unknown';
    else name = stem;
  }
  const unit = metric.unit !== '' && name.endsWith(`_${metric.unit}`) ? `# UNIT ${name} ${metric.unit}\n` : '';
  return `# HELP ${name} ${escapeHelp(metric.help, /["\\]/g)}\n# TYPE ${name} ${type}\n${unit}`;
}

function escapeHelp(help: string, special: RegExp): string {
  const printable = help.replace(/(?!\n)\p{Cc}/gu, ' ').trim() || 'No description';
  return printable.replace(special, '\\$&').replaceAll('\n', '\\n');
}
