import { Counter } from '@vibe/api';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import fc from 'fast-check';
import client from 'prom-client';
import { expect, test, vi } from 'vitest';
import { parse } from './support/parse.ts';
import { fetchOpenMetrics, setUpServer } from './support/set-up.ts';

const giving = (text) => ({ metrics: () => text });
const linesOf = (text) => text.match(/^[^#].*/gm) ?? [];

/** `scrape` gives the lines of a scrape that is valid, and the same, in both formats. */
async function setUp(...registries) {
  const builder = PrometheusBackend.builder().withProbeTimeout('30s');
  for (const registry of registries) builder.withRegistry(registry);
  const context = await setUpServer(builder);
  context.vibe.export(new Counter()).at('ours').done();
  async function scrape() {
    const [text, openMetrics] = [await context.backend.metrics(), await fetchOpenMetrics(context.url)];
    parse(text, { isForeign: true });
    parse(openMetrics, { isForeign: true, openMetrics: true });
    expect(linesOf(openMetrics)).toEqual(linesOf(text));
    return linesOf(text);
  }
  return { ...context, scrape };
}

test.each([client.Registry.PROMETHEUS_CONTENT_TYPE, client.Registry.OPENMETRICS_CONTENT_TYPE])(
  "every kind of prom-client's metrics joins the scrape, from %s",
  async (contentType) => {
    const registry = new client.Registry(contentType);
    const settings = (name) => ({ name, help: 'Say "a\\b"\nthen more', labelNames: ['db'], registers: [registry] });
    new client.Counter(settings('queries_total')).inc({ db: 'a"b\n}' }, 3);
    new client.Gauge(settings('pool:level')).set({ db: 1 }, NaN);
    new client.Histogram({ ...settings('wait'), buckets: [1] }).observe(0.5);
    new client.Summary({ ...settings('size'), percentiles: [0.5] }).observe(7);
    new client.Counter(settings('unused_total'));
    const { scrape, errors, backend } = await setUp(registry);
    expect(await scrape()).toEqual([
      ...['ours_total 0', 'queries_total{db="a\\"b\\n}"} 3', 'pool:level{db="1"} NaN'],
      ...['wait_bucket{le="1"} 1', 'wait_bucket{le="+Inf"} 1', 'wait_sum 0.5', 'wait_count 1'],
      ...['size{quantile="0.5"} 7', 'size_sum 7', 'size_count 1'],
    ]);
    expect(await backend.metrics()).toContain(
      '# HELP queries_total Say "a\\\\b"\\nthen more\n# TYPE queries_total counter',
    );
    expect(errors).toEqual([]);
  },
);

test.each([
  ['a counter without _total', '# TYPE jobs counter\njobs 1', ['jobs 1']],
  ['no type, no last line break, CRLF', 'a 1\r\n\r\n# any comment\r\nb{x="1",} -Inf', ['a 1', 'b{x="1"} -Inf']],
  ['a timestamp and an exemplar', '# TYPE a counter\na_total 1 17.5 # {id="7"} 1\na_created 5\n# EOF\n', ['a_total 1']],
  ['an info', '# TYPE build info\nbuild_info{ v = "1" , a="" } 1', ['build_info{v="1"} 1']],
  ['metrics in turns', 'a{n="1"} 1\nb 2\na{n="2"} 3', ['a{n="1"} 1', 'a{n="2"} 3', 'b 2']],
])('it takes %s', async (_, text, expected) => {
  const { scrape, errors } = await setUp(giving(text));
  expect([await scrape(), errors]).toEqual([['ours_total 0', ...expected], []]);
});

test.each([
  ['throws', { metrics: () => null.text }, /Registry 1 .*Cannot read/],
  ['rejects', { metrics: () => Promise.reject(new Error('collect failed')) }, /collect failed/],
  ['gives no text', giving({}), /must be a string/],
  ['gives a page', giving('<html>\n<body>'), /a line has no name/],
  ['has an open quote', giving('a{x="1} 1'), /a is left out, as a line has labels that cannot be read/],
  [
    'has no number',
    giving('# TYPE h histogram\nh_bucket{le="+Inf"} 1\nh_sum undefined\nh_count 1'),
    /h_sum .* no number/,
  ],
  ['has a bucket without le', giving('# TYPE h histogram\nh_bucket 1'), /label le/],
  ['has a label twice', giving('a{x="1",x="2"} 1'), /label x twice/],
  ['has a series twice', giving('a{x="1",y="2"} 1\na{y="2",x="1"} 1'), /series twice/],
  ['repeats one of our names', giving('ours_total{other="1"} 1'), /has such names already: ours_total/],
  ['gives too much', giving('#'.repeat(2 ** 26 + 1)), /more than 67108864 characters/],
])('a registry that %s is reported once, and spoils nothing else', async (_, registry, message) => {
  const { scrape, errors } = await setUp(registry, giving('other 1'));
  expect([await scrape(), errors]).toEqual([['ours_total 0', 'other 1'], [expect.stringMatching(message)]]);
});

test('a registry that hangs is asked once, waited for once, and served again when it has answered', async () => {
  let answer;
  const metrics = vi.fn(() => 'late 2').mockReturnValueOnce(new Promise((resolve) => (answer = resolve)));
  const builder = PrometheusBackend.builder().withProbeTimeout(200).withRegistry({ metrics });
  const { scrape, errors } = await setUpServer(builder.withRegistry(giving('other 1')));
  expect([await scrape(), await scrape(), metrics.mock.calls.length]).toEqual([['other 1'], ['other 1'], 1]);
  answer('late 1');
  await vi.waitFor(async () => expect(await scrape()).toEqual(['late 2', 'other 1']), 10_000);
  expect(errors).toEqual([expect.stringMatching(/^Registry 1 .*no answer in time/)]);
});

test('a registry that is given twice counts once, and what is none is refused', async () => {
  const registry = giving('a 1');
  const { scrape, errors } = await setUp(registry, registry);
  expect([await scrape(), errors]).toEqual([['ours_total 0', 'a 1'], []]);
  expect(() => PrometheusBackend.builder().withRegistry(client)).toThrow(/A registry must be an object with metrics/);
});

test('whatever lines a registry gives, the scrape is valid and has our series', async () => {
  let text;
  const { scrape } = await setUp({ metrics: () => text });
  const name = fc.constantFrom(
    'a',
    'a_total',
    'a_created',
    'a_total_total',
    'ours',
    'ours_total',
    'ours_created',
    '1',
    '',
  );
  const labels = fc.constantFrom('', '{}', '{x="1"}', '{x="\\"}', '{x="\\q"}', '{__name__="b"}', '{x="1" y="2"}', '{');
  const line = fc.oneof(
    fc
      .tuple(name, labels, fc.constantFrom(' 1', ' Nan', ' 1e400', ' ', ' 0x1', ' 1 2 3'))
      .map((parts) => parts.join('')),
    fc.tuple(name, fc.constantFrom('counter', 'gauge', 'info', 'constructor')).map(([a, b]) => `# TYPE ${a} ${b}`),
    fc.tuple(name, fc.string()).map(([a, b]) => `# HELP ${a} ${b}`),
    fc.constant('# EOF'),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(line, { maxLength: 12, size: 'max' }), async (lines) => {
      text = lines.join('\n');
      expect((await scrape())[0]).toBe('ours_total 0');
    }),
    { numRuns: 200 },
  );
});
