import assert from 'node:assert/strict';

const NAME = '[a-zA-Z_:][\\w:]*';
const VALUE = '(?:[^"\\\\\\n]|\\\\["\\\\n])*';
const LABEL = new RegExp(`(${NAME})="(${VALUE})"`, 'g');
const NUMBER = '-?\\d+(?:\\.\\d+)?(?:e[+-]\\d+)?|[+-]Inf|NaN';
const SAMPLE = new RegExp(`^(${NAME})(?:\\{(${NAME}="${VALUE}"(?:,${NAME}="${VALUE}")*)\\})? (${NUMBER})$`);
const COMMENT = new RegExp(`^# (HELP|TYPE|UNIT) (${NAME}) (.+)$`, 's');

const SUFFIXES = {
  gauge: [''],
  counter: [''],
  unknown: [''],
  untyped: [''],
  summary: ['', '_sum', '_count'],
  histogram: ['_bucket', '_sum', '_count'],
};

const toNumber = (text) => Number(text.replace('Inf', 'Infinity'));
const idOf = (labels) => JSON.stringify(Object.entries(labels).sort(([a], [b]) => (a < b ? -1 : 1)));

/**
 * Parses a scrape, and throws on whatever is wrong with it. That includes what promtool and Prometheus
 * let pass: a series or a name that comes twice, and a histogram that contradicts itself. With `isForeign`,
 * names need not follow the conventions that ours do.
 */
export function parse(text, { openMetrics = false, isForeign = false } = {}) {
  const lines = text.split('\n');
  assert.equal(lines.pop(), '', 'no final newline');
  if (openMetrics) assert.equal(lines.pop(), '# EOF');
  const families = [];
  for (const line of lines) {
    const [, word, name, rest] = COMMENT.exec(line) ?? [];
    if (word === 'HELP') families.push({ name, samples: [] });
    const family = families.at(-1);
    if (!word) {
      family.samples.push(parseSample(line));
      continue;
    }
    assert.ok(family.name === name && family.samples.length === 0, `out of place: ${line}`);
    family[word.toLowerCase()] = rest;
  }

  const names = families.flatMap((family) => checkFamily(family, openMetrics, isForeign));
  assert.equal(new Set(names).size, names.length, `a name comes twice: ${names}`);
  return families;
}

function parseSample(line) {
  const [, name, labelText = '', value] = SAMPLE.exec(line) ?? assert.fail(`not a sample: ${line}`);
  const unescape = (text) => text.replace(/\\(.)/g, (_, letter) => (letter === 'n' ? '\n' : letter));
  const pairs = Array.from(labelText.matchAll(LABEL), ([, label, text]) => [label, unescape(text)]);
  assert.equal(new Map(pairs).size, pairs.length, `a label comes twice: ${line}`);
  assert.ok(!pairs.some(([label]) => label.startsWith('__')), `a reserved label: ${line}`);
  return { name, labels: Object.fromEntries(pairs.filter(([, text]) => text !== '')), value: toNumber(value) };
}

/** Returns the names that the family takes. */
function checkFamily({ name, type, help, unit, samples }, openMetrics, isForeign) {
  assert.match(help, openMetrics ? /^(?:[^"\\]|\\["\\n])+$/ : /^(?:[^\\]|\\[\\n])+$/);
  if (unit) assert.ok(openMetrics && name.endsWith(`_${unit}`), `${name} lacks its unit`);
  const suffixes = openMetrics && type === 'counter' ? ['_total'] : SUFFIXES[type];
  assert.ok(samples.length > 0, `${name} has no samples`);
  for (const sample of samples) {
    assert.ok(suffixes.map((suffix) => name + suffix).includes(sample.name), `${sample.name} is not of ${name}`);
    if (isForeign) continue;
    if (type === 'counter') assert.ok(sample.name.endsWith('_total') && sample.value >= 0, `${name} is no total`);
    if (type === 'gauge') assert.ok(!sample.name.endsWith('_total'), `${name} is a gauge`);
  }
  const ids = samples.map((sample) => sample.name + idOf(sample.labels));
  assert.equal(new Set(ids).size, ids.length, `a series of ${name} comes twice`);
  if (type === 'histogram' || type === 'summary') checkDistributions(name, type, samples);
  const created = openMetrics && type !== 'gauge' && type !== 'unknown' ? ['_created'] : [];
  return [...new Set(['', ...suffixes, ...created])].map((suffix) => name + suffix);
}

function checkDistributions(name, type, samples) {
  const stepLabel = type === 'histogram' ? 'le' : 'quantile';
  const all = new Map();
  for (const sample of samples) {
    const { [stepLabel]: step, ...labels } = sample.labels;
    const series = all.get(idOf(labels)) ?? { steps: [] };
    all.set(idOf(labels), series);
    const isTotal = sample.name === `${name}_sum` || sample.name === `${name}_count`;
    assert.equal(step === undefined, isTotal, `${stepLabel} is misplaced in ${name}`);
    if (isTotal) series[sample.name.slice(name.length + 1)] = sample.value;
    else series.steps.push([toNumber(step), sample.value]);
  }
  for (const { steps, sum, count } of all.values()) {
    assert.ok(sum >= 0 && count >= 0, `${name} lacks its sum or count`);
    steps
      .slice(1)
      .forEach(([step, value], i) => assert.ok(step > steps[i][0] && value >= steps[i][1], `${name} falls`));
    if (type === 'histogram') assert.deepEqual(steps.at(-1), [Infinity, count], `+Inf is not the count of ${name}`);
  }
}
