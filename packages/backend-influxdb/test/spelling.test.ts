import { Events } from '@vibe/api';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { awkwardText, storedName, storedString } from './support/awkward.ts';
import { useInfluxd } from './support/set-up.ts';

const { connect } = useInfluxd();
const time = expect.any(String);

async function store(...exports) {
  const { vibe, series, errors } = await connect();
  for (const [path, tags, value = 1] of exports)
    vibe
      .export(() => value)
      .at(path)
      .withTags(tags)
      .done();
  await vibe.destroy();
  const stored = (await series()).map(({ name, tags, rows: [{ time: _time, ...fields }] }) => [name, tags, fields]);
  return { stored, errors };
}

test.each([
  ['a b,c=d"e', 'a b,c=d"e'],
  ['C:\\temp', 'C:\\temp'],
  ['ends\\', 'ends%5C'],
  ['a\\,b', 'a%5C,b'],
  ['two\nlines', 'two%0Alines'],
  ['注文', '注文'],
])('the name %j is stored as %j', async (given, name) => {
  const { stored } = await store([given, { [given]: given }, { [`f${given}`]: 1 }]);
  expect(stored).toEqual([[name, { [name]: name }, { [`f${name}`]: 1 }]]);
});

test('a leading # does not make a comment, 0 and false are tags, and an empty tag is left out', async () => {
  const { stored } = await store(['#1', { zero: 0, no: false, empty: '' }]);
  expect(stored).toEqual([['%231', { zero: '0', no: 'false' }, { value: 1 }]]);
});

test('a key that InfluxDB needs gets a prefix, and no other does', async () => {
  const { stored } = await store(
    ['fields', {}, { time: 1 }],
    ['tags', { time: 'a', user_time: 'b', _field: 'c', severity: 'd', worker: 'e' }],
  );
  expect(stored).toEqual([
    ['fields', {}, { user_time: 1 }],
    ['tags', { user_user_time: 'a', user_time: 'b', user__field: 'c', severity: 'd', worker: 'e' }, { value: 1 }],
  ]);
});

test('the tag severity gives way on events', async () => {
  const { vibe, series } = await connect();
  const events = Events.builder().build();
  vibe.export(events).at('events').withTags({ severity: 'mine' }).done();
  events.register('one');
  await vibe.destroy();
  expect((await series())[0].tags).toEqual({ severity: 'INFO', user_severity: 'mine' });
});

test('of two exports or keys with one spelling, the first stays and the second is reported', async () => {
  const { stored, errors } = await store(['a', { t: '' }, 1], ['a', {}, 2], ['b', {}, { x: { y: 1 }, x_y: 2 }]);
  expect(stored).toEqual([
    ['a', {}, { value: 1 }],
    ['b', {}, { x_y: 1 }],
  ]);
  expect(errors.map(({ code }) => code)).toEqual(['VIBE_DUPLICATE_EXPORT', 'VIBE_INVALID_VALUE']);
});

test('tags too long for InfluxDB are refused at the export', async () => {
  const { stored, errors } = await store(['long', { t: 'x'.repeat(70_000) }], ['short', {}]);
  expect(stored).toEqual([['short', {}, { value: 1 }]]);
  expect(errors).toMatchObject([{ message: expect.stringContaining('over 64000 bytes') }]);
});

test('any text is stored under its documented spelling, and spoils no other line', async () => {
  const path = awkwardText.map((text) => text.replaceAll('/', '|'));
  const entry = fc.record({ path, tag: awkwardText, value: awkwardText, key: awkwardText, text: awkwardText });
  const property = fc.asyncProperty(fc.array(entry, { minLength: 1, maxLength: 60, size: 'max' }), async (entries) => {
    const { vibe, backend, series, errors } = await connect();
    const expected = entries.flatMap(({ path, tag, value, key, text }, index) => {
      const events = Events.builder().build();
      const tags = (id) => ({ id, [tag]: value });
      const stored = (id) => ({ id, [storedName(tag)]: storedName(value) });
      const field = storedName(key) === storedName(tag) ? `f${key}` : key;
      vibe
        .export(() => ({ [field]: text, last: index }))
        .at(`${index}`, path)
        .withTags(tags(`s${index}`))
        .done()
        .remove();
      vibe
        .export(events)
        .at(path.trim() ? path : `${path}x`)
        .withTags(tags(`e${index}`))
        .done();
      events.register(text);
      return [
        {
          name: storedName(`${index}/${path}`),
          tags: stored(`s${index}`),
          rows: [{ time, [storedName(field)]: storedString(text), last: index }],
        },
        {
          name: storedName(path.trim() ? path : `${path}x`).replace(/^#/, '%23'),
          tags: { ...stored(`e${index}`), severity: 'INFO' },
          rows: [{ time, message: storedString(text), data: JSON.stringify(text) }],
        },
      ];
    });
    await vibe.destroy();
    const byId = (a, b) => a.tags.id?.localeCompare(b.tags.id);
    expect(errors).toEqual([]);
    expect((await series()).sort(byId)).toEqual(expected.sort(byId));
    expect(backend.stats.read()).toMatchObject({ written: expected.length, dropped: 0 });
  });
  await fc.assert(property, { numRuns: 15, interruptAfterTimeLimit: 40_000 });
});
