import { highest, lowest } from './subjects.js';

export const TITLES = {
  vibe: 'Vibe',
  'prom-client': 'prom-client',
  platformatic: 'Platformatic',
  'prometheus-io': 'prometheus-io',
  opentelemetry: 'OpenTelemetry',
  'influxdb-client': 'InfluxDB client',
  bare: 'No metrics',
};

export function figure(value) {
  return value === undefined ? '–' : value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

export function table(title, header, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  const alignment = header.map((_, i) => (i === 0 ? '---' : '---:'));
  return [`### ${title}`, '', line(header), line(alignment), ...rows.map(line), ''].join('\n');
}

/**
 * A row is `{ label, figures }`, by library. Its ratio is how many times better Vibe is than the best of the others,
 * or than `against`. Lower figures are better, unless `isRate`. `target` is the least ratio, `limit` the most figure.
 */
export function ratioTable(title, rows) {
  const libraries = Object.keys(TITLES).filter((library) => rows.some(({ figures }) => library in figures));
  const header = ['Case', ...libraries.map((library) => TITLES[library]), 'Ratio', 'Target'];
  return table(
    title,
    header,
    rows.map((row) => [row.label, ...libraries.map((library) => figure(row.figures[library])), ...verdict(row)]),
  );
}

function verdict({ figures: { vibe, ...peers }, against, isRate, target, limit }) {
  const others = against ? [peers[against]] : Object.values(peers);
  const ratio = isRate ? vibe / highest(others) : lowest(others) / vibe;
  const shown = others.length > 0 ? `**${ratio.toFixed(ratio < 10 ? 2 : 0)}×**` : '–';
  const judge = (goal, isMet) => `${goal}: ${isMet ? 'met' : '**missed**'}`;
  if (limit) return [shown, judge(`under ${limit}`, vibe < limit)];
  return [shown, target ? judge(`${target}×${against ? ` ${TITLES[against]}` : ''}`, ratio >= target) : ''];
}
