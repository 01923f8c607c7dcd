import { Counter, Events, Family, Gauge, Histogram, Probe } from '@vibe/api';
import { describe, expect, test } from 'vitest';
import { parse } from './support/parse.ts';
import { fetchOpenMetrics, setUp, setUpServer } from './support/set-up.ts';

describe('names', () => {
  test.each([
    ['http/responseSize', '', 'http_response_size'],
    ['http/responseSize', 'bytes', 'http_response_size_bytes'],
    ['http/responseBytes', 'bytes', 'http_response_bytes'],
    ['db/HTTPServer.open-URLs', '', 'db_http_server_open_urls'],
    ['5xx/rate', 'per second', '_5xx_rate_per_second'],
    ['disk/total', '', 'disk_total_value'],
    ['disk/total', 'bytes', 'disk_total_bytes'],
    ['café/日', '', 'cafe_u65e5'],
    ['?', '?', 'unnamed'],
  ])('a gauge at %s in "%s" is %s', async (path, unit, name) => {
    const { vibe, scrape } = setUp();
    vibe
      .export(() => 7)
      .at(path)
      .withUnit(unit)
      .done();
    expect(await scrape()).toEqual([`${name} 7`]);
  });

  test.each([
    ['jobs', '', 'jobs_total'],
    ['jobs/total', '', 'jobs_total'],
    ['sent/total', 'bytes', 'sent_bytes_total'],
  ])('a total at %s in "%s" is %s', async (path, unit, name) => {
    const { vibe, scrape } = setUp();
    vibe
      .export(Probe.total(() => 7))
      .at(path)
      .withUnit(unit)
      .done();
    expect(await scrape()).toEqual([`${name} 7`]);
  });

  test('time is served in seconds', async () => {
    const { vibe, scrape } = setUp();
    vibe
      .export(() => 1500)
      .at('lagMilliseconds')
      .withUnit('milliseconds')
      .done();
    vibe
      .export(() => ({ max: 250 }))
      .at('gap')
      .withUnit('microseconds')
      .done();
    expect(await scrape()).toEqual(['lag_seconds 1.5', 'gap_max_seconds 0.00025']);
  });

  test('the help is the description, or else the path', async () => {
    const { vibe, backend } = setUp();
    vibe
      .export(() => 1)
      .at('a')
      .withDescription('One "line"\nC:\\two\r')
      .done();
    vibe
      .export(() => 1)
      .at('b/c')
      .done();
    expect(parse(await backend.metrics()).map(({ help }) => help)).toEqual(['One "line"\\nC:\\\\two', 'b/c']);
  });
});

describe('labels', () => {
  test.each([
    [{ statusCode: 200, a: true }, 'a="true",statusCode="200"'],
    [{ text: 'a"b\\c\nd\té' }, 'text="a\\"b\\\\c\\nd\té"'],
    [{ 'http.method': 'GET', '2nd': 'x' }, '_2nd="x",http_method="GET"'],
    [{ 'a.b': 1, a_b: 2 }, 'a_b="2",a_b_2="1"'],
    [{ __name__: 'other', empty: '' }, 'user___name__="other"'],
    [{ le: 1, quantile: 2, severity: 3, value: 4 }, 'le="1",quantile="2",severity="3",value="4"'],
  ])('the tags %j are %s', async (tags, labels) => {
    const { vibe, scrape } = setUp();
    vibe
      .export(() => 1)
      .at('a')
      .withTags(tags)
      .done();
    expect(await scrape()).toEqual([`a{${labels}} 1`]);
  });

  test('a tag steps aside only where the backend needs its name', async () => {
    const { vibe, scrape } = setUp();
    const tags = { le: 'l', quantile: 'q', severity: 's', value: 'v' };
    vibe.export(Histogram.builder().withBuckets(1).build()).at('buckets').withTags(tags).done();
    vibe.export(Histogram.builder().build()).at('summary').withTags(tags).done();
    vibe.export(Events.builder().build()).at('events').withTags(tags).done();
    vibe
      .export(() => 'text')
      .at('string')
      .withTags(tags)
      .done();
    expect(await scrape()).toEqual(
      expect.arrayContaining([
        'buckets_bucket{quantile="q",severity="s",user_le="l",value="v",le="1"} 0',
        'summary_count{le="l",severity="s",user_quantile="q",value="v"} 0',
        'events_total{le="l",quantile="q",severity="INFO",user_severity="s",value="v"} 0',
        'string_info{le="l",quantile="q",severity="s",user_value="v",value="text"} 1',
      ]),
    );
  });
});

describe('clashes', () => {
  test('of two exports with one name the first stays, which is reported once, until it is removed', async () => {
    const { vibe, scrape, errors } = setUp();
    const first = vibe
      .export(() => 1)
      .at('queueLength')
      .done();
    vibe
      .export(() => 2)
      .at('queue/length')
      .done();
    expect(await scrape()).toEqual(['queue_length 1']);
    expect(await scrape()).toEqual(['queue_length 1']);
    expect(errors).toEqual([expect.stringMatching(/queue\/length: queue_length is left out.* queueLength/)]);
    first.remove();
    expect(await scrape()).toEqual(['queue_length 2']);
  });

  test('the first stays when it is the slower, and while it fails', async () => {
    const { vibe, scrape } = setUp();
    let read = async () => ({ length: 1 });
    vibe
      .export(() => read())
      .at('queue')
      .done();
    vibe.export(new Gauge()).at('queue/length').done();
    expect(await scrape()).toEqual(['queue_length 1']);
    read = () => Promise.reject(new Error('down'));
    expect(await scrape()).toEqual([]);
  });

  test('exports with one name and different tags stand together under one header', async () => {
    const { vibe, scrape, errors } = setUp();
    vibe
      .export(() => 1)
      .at('queue/length')
      .withTags({ of: 'a' })
      .done();
    vibe
      .export(() => 2)
      .at('other')
      .done();
    vibe
      .export(() => ({ length: 3 }))
      .at('queue')
      .withTags({ of: 'b' })
      .done();
    expect(await scrape()).toEqual(['queue_length{of="a"} 1', 'queue_length{of="b"} 3', 'other 2']);
    expect(errors).toEqual([]);
  });

  test.each([
    ['an empty tag and none', { a: '' }, {}],
    ['tag names that differ in punctuation', { 'a.b': 1 }, { 'a-b': 1 }],
    ['halves of surrogate pairs', { a: '\ud800' }, { a: '\ud801' }],
  ])('%s make one series', async (_, first, second) => {
    const { vibe, scrape, errors } = setUp();
    vibe
      .export(() => 1)
      .at('a')
      .withTags(first)
      .done();
    vibe
      .export(() => 2)
      .at('a')
      .withTags(second)
      .done();
    expect(await scrape()).toEqual([expect.stringMatching(/ 1$/)]);
    expect(errors).toEqual([expect.stringContaining('a is left out')]);
  });

  test('two keys of a snapshot that make one name cost only the second', async () => {
    const { vibe, scrape, errors } = setUp();
    vibe
      .export(() => ({ a: { b: 1 }, a_b: 2, aB: 3, c: 4 }))
      .at('x')
      .done();
    for (let i = 0; i < 2; i++) expect(await scrape()).toEqual(['x_a_b 1', 'x_c 4']);
    expect(errors).toHaveLength(1);
  });

  test("a histogram's suffixes are its own, and a whole family that loses is reported once", async () => {
    const { vibe, scrape, errors } = setUp();
    const sums = Family.of(['n'], () => new Gauge());
    for (const n of [1, 2, 3]) sums.with({ n });
    vibe.export(Histogram.builder().build()).at('size').done();
    vibe.export(sums).at('size/sum').done();
    expect(await scrape()).toEqual(['size_sum 0', 'size_count 0']);
    expect(errors).toEqual([expect.stringContaining('size_sum is left out')]);
  });

  test('a counter whose OpenMetrics name is taken keeps its series', async () => {
    const { vibe, url, errors } = await setUpServer();
    vibe.export(new Gauge()).at('jobs').done();
    for (const path of ['jobs/total', 'orders', 'orders/created']) vibe.export(new Counter()).at(path).done();
    const families = parse(await fetchOpenMetrics(url), { openMetrics: true });
    expect(families.map(({ type, samples }) => `${type} ${samples[0].name}`)).toEqual([
      'gauge jobs',
      'unknown jobs_total',
      'unknown orders_total',
      'counter orders_created_total',
    ]);
    expect(errors).toEqual([]);
  });
});
