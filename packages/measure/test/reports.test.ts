import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { anyText, newFactory, newFolder, record, rowsOf } from './support/helpers.ts';

function shop() {
  const factory = newFactory();
  record(factory, 'db.query', 1000, 3000);
  record(factory, 'render', 0.25);
  factory.start('render').fail(new TypeError('no\ntemplate'));
  factory.point('db.idle').priority = 3;
  return factory;
}

const withoutTimes = (report) => report.replace(/\d{4}-\d\d-\d\d[ T][\d:.]+(?: UTC|Z)/g, 'TIME');
const namesOf = (factory, options) => rowsOf(factory, options).map(({ name }) => name);

describe('text', () => {
  test('is aligned, with the largest total first', () => {
    expect(withoutTimes(shop().report())).toMatchInlineSnapshot(`
      "Shop: 3 points at TIME. Times are in milliseconds.

      Name      Count      Total    Average        Min        p50        p95        p99        Max  Deviation  Active  Peak  Dead  Exceptions  Priority          Last activation  User data
      --------  -----  ---------  ---------  ---------  ---------  ---------  ---------  ---------  ---------  ------  ----  ----  ----------  --------  -----------------------  ---------
      db.query      2  4,000.000  2,000.000  1,000.000  1,003.519  3,000.000  3,000.000  3,000.000  1,000.000       0     1     0           0         0  TIME
      render        1      0.250      0.250      0.250      0.250      0.250      0.250      0.250      0.000       0     1     0           1         0  TIME
      db.idle       0      0.000          -          -          -          -          -          -          -       0     0     0           0         3                        -

      Latest exceptions of render
        TIME  TypeError: no\\ntemplate
      "
    `);
  });

  test('stays aligned for wide, long and hostile names', () => {
    const factory = newFactory();
    ['注文', 'e\u0301\x1b[2J', 'x'.repeat(61)].forEach((name, i) => record(factory, name, 3 - i));
    const lines = factory.report().split('\n').slice(4, 8);
    expect(lines.map((line) => line.replace(/ 1 .*/, ' 1'))).toEqual([
      '注文            1',
      'e\u0301\\u001b[2J      1',
      'x'.repeat(61),
      '                1',
    ]);
  });

  test('compares with a snapshot', () => {
    const factory = shop();
    factory.takeSnapshot('before');
    record(factory, 'db.query', 500);
    record(factory, 'new', 1);
    factory.point('render').reset();
    expect(withoutTimes(factory.report('text', { compare: 'before' }))).toMatchInlineSnapshot(`
      "Shop: 4 points at TIME, compared with the snapshot "before". Times are in milliseconds.

      Name      Count  Added      Total     Added    Average     Before  Change        p99     Before  Change  Exceptions  Added  Priority          Last activation  User data
      --------  -----  -----  ---------  --------  ---------  ---------  ------  ---------  ---------  ------  ----------  -----  --------  -----------------------  ---------
      db.query      3     +1  4,500.000  +500.000  1,500.000  2,000.000  -25.0%  3,000.000  3,000.000    0.0%           0      0         0  TIME
      new           1     +1      1.000    +1.000      1.000          -       -      1.000          -       -           0      0         0  TIME
      db.idle       0      0      0.000     0.000          -          -       -          -          -       -           0      0         3                        -
      render        0     -1      0.000    -0.250          -      0.250       -          -      0.250       -           0     -1         0                        -
      "
    `);
  });
});

describe('CSV', () => {
  test('has plain numbers, and an empty cell where there is no value', () => {
    expect(withoutTimes(shop().report('csv')).split('\r\n')).toMatchInlineSnapshot(`
      [
        "name,priority,accessCount,total,average,min,p50,p90,p95,p99,p99_9,max,deviation,active,maxActive,deathCount,exceptionCount,lastActivation,lastException,userData",
        ""db.query",0,2,4000,2000,1000,1003.519,3000,3000,3000,3000,3000,1000,0,1,0,0,"TIME",,",
        ""render",0,1,0.25,0.25,0.25,0.25,0.25,0.25,0.25,0.25,0.25,0,0,1,0,1,"TIME","TypeError: no\\ntemplate",",
        ""db.idle",3,0,0,,,,,,,,,,0,0,0,0,,,",
        "",
      ]
    `);
  });

  const firstCell = (name) => {
    const factory = newFactory();
    factory.point(name);
    return /\r\n"((?:[^"]|"")*)",0,0,0,/.exec(factory.report('csv'))[1].replaceAll('""', '"');
  };

  test.each([
    '=1+1',
    ' =A1',
    '+1',
    '-1',
    '@SUM(A1)',
    '\t1',
    '007',
    '1e3',
    '1/2',
    '12:30 pm',
    '$5',
    '50%',
    'TRUE',
    'Mar-1',
    '1-Mar',
    '#N/A',
    '2030-01-31T12:00:00Z',
  ])('marks %j as text', (name) => expect(firstCell(name)).toBe(`'${name}`));

  test.each(['db.query', 'a,"b"\nc;=1', '404 page', 'march', '/', 'v1', '2fa'])('leaves %j as it is', (name) => {
    expect(firstCell(name)).toBe(name);
  });

  test('gives any name back once a leading apostrophe is dropped', () => {
    fc.assert(fc.property(anyText, (name) => firstCell(name).replace(/^'/, '') === name));
  });
});

describe.each([{}, { snapshot: 'now' }, { compare: 'now' }])('with %j', (options) => {
  test.each([
    ['text', /job .* 2\.5 {2}TIME {2}team: pay\\nments, limits: \[1,2\]\n/],
    ['csv', /"job",2\.5,.*,"TIME",,"\{""team"":""pay\\nments"",""limits"":\[1,2\]\}"\r\n/],
    ['html', />2\.5<.*>TIME<.*>team: pay\\nments\nlimits: \[1,2\]</],
    ['json', /"priority":2\.5,"userData":\{"team":"pay\\nments","limits":\[1,2\]\}.*"lastActivation":\d{13}/],
  ])('%s shows the priority, the last activation and the user data', (format, expected) => {
    const factory = newFactory();
    record(factory, 'job', 1);
    Object.assign(factory.point('job'), { priority: 2.5, userData: { team: 'pay\nments', limits: [1, 2] } });
    factory.takeSnapshot('now');
    expect(withoutTimes(factory.report(format, options))).toMatch(expected);
  });
});

test.each([
  ['text', 'TIME  RangeError: boom\n'],
  ['csv', '"TIME","RangeError: boom"'],
  ['html', '</time>RangeError: boom<'],
])('a failure that is given as text reads as that text in %s', (format, expected) => {
  const factory = newFactory();
  factory.start('job').fail(String(new RangeError('boom')));
  expect(withoutTimes(factory.report(format))).toContain(expected);
});

describe('options', () => {
  test('pick points by name and by priority', () => {
    const factory = shop();
    expect(namesOf(factory, { filter: /^db\./g })).toEqual(['db.query', 'db.idle']);
    expect(namesOf(factory, { priority: 3 })).toEqual(['db.idle']);
    factory.priority = 1;
    expect(namesOf(factory)).toEqual(['db.idle']);
    expect(namesOf(factory, { priority: 0, filter: ['render'] })).toEqual(['render']);
  });

  test('show a snapshot as it was, alone or beside another', () => {
    const factory = shop();
    const before = rowsOf(factory);
    factory.takeSnapshot('one');
    record(factory, 'db.query', 1);
    factory.point('db.query').userData.note = 'later';
    factory.takeSnapshot('two');
    record(factory, 'db.query', 1);
    expect(rowsOf(factory, { snapshot: 'one' })).toEqual(before);
    expect(rowsOf(factory, { snapshot: 'two', compare: 'one' })[0]).toMatchObject({
      accessCount: 3,
      before: before[0],
    });
    factory.reset();
    expect(rowsOf(factory).map(({ accessCount }) => accessCount)).toEqual([0, 0, 0]);
    expect(rowsOf(factory, { snapshot: 'one' })).toEqual(before);
    expect([factory.removeSnapshot('one'), factory.removeSnapshot('one')]).toEqual([true, false]);
    expect(() => factory.report('text', { compare: 'one' })).toThrow("no snapshot named 'one'. There are [ 'two' ]");
  });

  test('are refused by name', () => {
    expect(() => shop().report('pdf')).toThrow(/must be 'text', 'csv'.* but is 'pdf'/);
    expect(() => shop().report('text', { filtre: /a/ })).toThrow("but is 'filtre'");
  });

  test('leave the deviation out everywhere once it is disabled', async () => {
    const factory = shop();
    factory.takeSnapshot('before');
    await factory.configure({ disableDeviation: true });
    expect(factory.point('db.query').read()).not.toHaveProperty('deviation');
    for (const format of ['text', 'csv', 'html', 'json']) {
      for (const options of [{}, { snapshot: 'before' }, { compare: 'before' }]) {
        expect(factory.report(format, options)).not.toMatch(/deviation/i);
      }
    }
  });
});

test('there are 100 snapshots at most', () => {
  const factory = newFactory();
  for (let i = 0; i < 100; i++) factory.takeSnapshot(`s${i}`);
  factory.takeSnapshot('s0');
  expect(() => factory.takeSnapshot('more')).toThrow('There can be 100 snapshots');
  expect(factory.snapshotNames().slice(-2)).toEqual(['s99', 's0']);
});

describe("a user's renderer", () => {
  test('needs only row()', () => {
    expect(shop().report({ row: (row) => `${row.name} ${row.accessCount}` })).toBe('db.query 2\nrender 1\ndb.idle 0\n');
  });

  test('may add headers, footers and pages', () => {
    const report = shop().report({
      pageSize: 2,
      header: ({ applicationName }) => `${applicationName}\n`,
      pageStart: (page) => `<${page}`,
      columnHeaders: () => 'name',
      row: ({ name }) => name,
      pageEnd: (page) => `${page}>`,
      footer: ({ rows }) => `${rows.length}`,
    });
    expect(report.replaceAll('\n', ' ')).toBe('Shop <1 name db.query render 1> <2 name db.idle 2> 3 ');
  });
});

describe('writeReport', () => {
  test('takes the format from the extension, and marks CSV as UTF-8', async () => {
    const [factory, folder] = [shop(), newFolder()];
    for (const [file, format] of [
      ['a.HTM', 'html'],
      ['a.json', 'json'],
      ['a.csv', 'csv'],
      ['a.log', 'text'],
    ]) {
      await factory.writeReport(join(folder, file));
      const steady = (report) => withoutTimes(report).replace(/"time":\d+/, '');
      const expected = (format === 'csv' ? '\ufeff' : '') + factory.report(format);
      expect(steady(readFileSync(join(folder, file), 'utf8'))).toBe(steady(expected));
    }
  });

  test('sorts many points, and lets the event loop run meanwhile', async () => {
    const factory = newFactory();
    for (let i = 0; i < 20_000; i++) record(factory, `p${i}`, (i * 7919) % 20_000);
    let hasRun = false;
    setImmediate(() => (hasRun = true));
    const stream = new PassThrough();
    const renderer = { header: () => `${hasRun}`, row: ({ total }) => `${total}` };
    const [report] = await Promise.all([text(stream), factory.writeReport(stream, renderer)]);
    expect(report).toBe(`true\n${Array.from({ length: 20_000 }, (_, i) => `${19_999 - i}\n`).join('')}`);
  });

  test('leaves the old file when a renderer throws', async () => {
    const path = join(newFolder(), 'a.txt');
    await shop().writeReport(path, { row: () => 'old' });
    await expect(shop().writeReport(path, { row: () => JSON.parse('{') })).rejects.toThrow(`Could not write ${path}`);
    expect(readFileSync(path, 'utf8')).toBe('old\nold\nold\n');
  });
});
