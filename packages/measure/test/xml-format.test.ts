import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { startNode } from '../../../test/support/child.ts';
import { newFactory, record, rowsOf, savedXml, streamOf } from './support/helpers.ts';

const path = join(import.meta.dirname, 'fixtures/format-1.xml');
const xml = readFileSync(path, 'utf8');

async function load(...chunks) {
  const factory = newFactory();
  await factory.load(streamOf(...chunks));
  return [rowsOf(factory), rowsOf(factory, { snapshot: 'before' })];
}

test('a file of format version 1 reads as it did when it was written', async () => {
  const [points, snapshot] = await load(xml);
  expect(points.map(({ name }) => name)).toEqual(['db.query', ' <größe> & 注文\t\0\\', '007']);
  expect(points[0]).toMatchObject({
    ...{ accessCount: 100, total: 5050, average: 50.5, min: 1, max: 100, priority: 3, maxActive: 1 },
    ...{ p50: 50.175, p90: 90.111, p99: 99.327, deviation: expect.closeTo(28.866, 3) },
    userData: { team: 'shop', slowAbove: 250 },
    lastActivation: Date.parse(/lastActivation="(.*?)"/.exec(xml)[1]),
  });
  expect(points[2].exceptions).toMatchObject([
    { name: 'TypeError', message: 'no "007"', stack: 'TypeError: no "007"\n    at find (shop.js:7:3)' },
  ]);
  expect(snapshot).toMatchObject([{ name: 'db.query', accessCount: 50, total: 1275, max: 50 }]);
});

describe('a file that an editor saved again', () => {
  const literal = xml.replace('&#xF6;&#xDF;', 'öß');
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  test.each([
    ['UTF-8 with a mark', `\ufeff${literal}`],
    ['UTF-16', utf16(`\ufeff${literal}`)],
    ['UTF-16, big-endian', utf16(`\ufeff${literal}`).swap16()],
    ['UTF-16 with no mark', utf16(literal.replace('UTF-8', 'UTF-16'))],
    ['UTF-8 that claims to be UTF-16', literal.replace('UTF-8', 'utf-16')],
    ['declared Latin-1', Buffer.from(literal.replace('UTF-8', 'ISO-8859-1'), 'latin1')],
    ['CRLF', xml.replaceAll('\n', '\r\n')],
    ['CR', xml.replaceAll('\n', '\r')],
    ['one line', xml.replace(/\n */g, '')],
    ['comments and no declaration', xml.replace(/<\?.*\?>/, '').replaceAll('<point', '<!-- note --><point')],
  ])('reads the same as %s, in chunks of any size', async (_, variant) => {
    const bytes = Buffer.from(variant);
    expect(await load(bytes)).toEqual(await load(xml));
    expect(await load(...Array.from(bytes, (byte) => [byte]))).toEqual(await load(xml));
  });

  test('is refused with the cause when its encoding is not the declared one', async () => {
    const line = literal.split('\n').findIndex((text) => text.includes('ö')) + 1;
    await expect(load(Buffer.from(literal, 'latin1'))).rejects.toThrow(`line ${line}: a character is not valid UTF-8`);
    await expect(load(xml.replace('UTF-8', 'EBCDIC'))).rejects.toThrow("line 1: the encoding 'EBCDIC' is unknown");
    await expect(load([0xff, 0xfe, 0, 0, 0x3c, 0, 0, 0])).rejects.toThrow('UTF-32');
  });
});

describe('a damaged file', () => {
  test.each([
    ['version="1" ', 'version="2" ', /line 2: the format version is 2.*upgrade/],
    ['<measure', '<html', /line 2: this is no file of measure points/],
    ['<measure', '<!DOCTYPE m [<!ENTITY e "x">]><measure', /line 2: a DOCTYPE is not allowed/],
    ['name="007"', 'name="&e;"', /line \d+: the XML is damaged: undefined entity/],
    ['name="007"', 'name="db.query"', /line \d+: the point 'db.query' is there twice/],
    ['count="100"', 'count="99"', /line 4: .*hdr is damaged: it holds 100 values, not 99/],
    ['hdr="HIST', 'hdr="FIST', /line 4: .*hdr is damaged/],
    ['total="5050"', 'total="5.050,0"', /line 4: total of <timings> must be a number of 0 or more, but is '5.050,0'/],
    [' deathCount="0"', '', /line 3: <point> lacks the attribute deathCount/],
    [' deathCount="0"', ' deathCount="0" colour="red"', /line 3: <point> has the unknown attribute 'colour'/],
    ['<timings', '<timing', /line 4: <timing> does not belong here/],
    ['</point>', 'stray</point>', /the text 'stray' does not belong here/],
    ['</measure>', '', /line \d+: the XML is damaged: unclosed tag: measure/],
  ])('with %s as %s is refused by line, and changes nothing', async (good, bad, message) => {
    const factory = newFactory();
    record(factory, 'db.query', 1);
    factory.takeSnapshot('ours');
    const before = rowsOf(factory);
    await expect(factory.load(streamOf(xml.replace(good, bad)))).rejects.toThrow(message);
    expect([rowsOf(factory), factory.snapshotNames()]).toEqual([before, ['ours']]);
  });

  test('is refused wherever it is cut', async () => {
    const isRefused = (length) =>
      expect(load(xml.slice(0, length))).rejects.toMatchObject({ code: 'VIBE_INVALID_FILE' });
    await fc.assert(fc.asyncProperty(fc.nat(xml.length - 2), async (length) => void (await isRefused(length))));
  });

  test('is either refused, or loads into something that can be saved and loaded', async () => {
    const change = fc.asyncProperty(
      fc.nat(xml.length - 1),
      fc.constantFrom(...'09-e.A"<\\ '),
      async (at, character) => {
        const factory = newFactory();
        const failure = await factory
          .load(streamOf(xml.slice(0, at), character, xml.slice(at + 1)))
          .catch((error) => error);
        if (failure) expect([failure.code, factory.pointNames()]).toEqual(['VIBE_INVALID_FILE', []]);
        else await newFactory().load(streamOf(await savedXml(factory)));
      },
    );
    await fc.assert(change, { numRuns: 300 });
  });
});

describe('vibe-measure', () => {
  const start = (...args) => startNode([join(import.meta.dirname, '../bin/vibe-measure.js'), ...args]);

  test('renders a saved file, a snapshot in it, and a comparison', async () => {
    const piped = start('report', '-', '--format', 'json', '--snapshot', 'before');
    piped.child.stdin.end(xml);
    const commands = [start('report', path), piped, start('report', path, '--format=csv', '--compare', 'before')];
    const [text, json, csv] = await Promise.all(commands.map(({ exited }) => exited));
    expect(text.stdout).toMatch(/^Shop: 3 points at .*\ndb\.query +100 +5,050\.000/s);
    expect(JSON.parse(json.stdout).points).toEqual((await load(xml))[1]);
    expect(csv).toMatchObject({
      code: 0,
      stderr: '',
      stdout: expect.stringContaining('"db.query",3,100,50,50,5050,1275,3775,'),
    });
  });

  test.each([
    [['report', import.meta.filename], 1, /xml-format\.test\.ts, line \d+: the XML is damaged/],
    [['report', path, '--snapshot', 'after'], 1, /no snapshot named 'after'. There are \[ 'before' \]/],
    [['report', path, '--format', 'pdf'], 2, /pdf is no format\n\nUsage/],
    [[], 2, /a command is missing/],
  ])('explains a mistake (%#)', async (args, code, message) => {
    expect(await start(...args).exited).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(message) });
  });
});
