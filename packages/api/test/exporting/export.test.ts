import {
  Change,
  Check,
  Counter,
  Events,
  Family,
  Histogram,
  NodeProbes,
  SampledProbe,
  Timer,
  TimeSampler,
  Vibe,
} from '@vibe/api';
import { expect, onTestFinished, test, vi } from 'vitest';
import { collectErrors, messages } from '../support/errors.js';

const KINDS = ['Probe', 'SampledProbe', 'TimeSampler', 'Histogram', 'Events', 'Check'];

/** `live` is what the backend holds now. */
function setUp(builder = Vibe.builder()) {
  const live = [];
  const take = (kind) => (target, object) => {
    const entry = { kind, ...target, object };
    live.push(entry);
    return { release: () => live.splice(live.indexOf(entry), 1) };
  };
  const vibe = builder
    .withBackend(Object.fromEntries(KINDS.map((kind) => [`export${kind}`, take(kind)])))
    .withBackend(undefined)
    .build();
  onTestFinished(() => vibe.destroy());
  return { vibe, live };
}

const counters = (...names) => Family.of(names, () => new Counter());

test.each([
  ['Probe', () => 1],
  ['Probe', new Counter()],
  ['Probe', { read: () => 1 }],
  ['SampledProbe', SampledProbe.over(() => 1)],
  ['SampledProbe', { create: () => ({ sample: () => 1 }) }],
  ['TimeSampler', TimeSampler.forProbe(() => 1).build()],
  ['Histogram', Histogram.builder().build()],
  ['Histogram', Timer.builder().build()],
  ['Events', Events.builder().build()],
  [
    'Check',
    Check.builder()
      .whenSupplier(() => true)
      .done()
      .build(),
  ],
])('a backend gets a %s for %o', (kind, object) => {
  const { vibe, live } = setUp();
  const exported = vibe.export(object).at('x').done();
  expect([live.map((entry) => entry.kind), exported.get()]).toEqual([[kind], object]);
  exported.remove();
  exported.remove();
  expect(live).toEqual([]);
});

test('a target has its path, details and tags, the nearest of which win', () => {
  const { vibe, live } = setUp(Vibe.builder().withTags({ a: 'vibe', b: 'vibe', c: 'vibe' }));
  const tags = { b: 2, c: 'export' };
  const family = counters('c');
  vibe
    .scope('shop')
    .export(family)
    .at('http/client', 'open')
    .withTags(tags)
    .withDescription('Open')
    .withUnit('sockets')
    .done();
  tags.b = 'changed later';
  family.with({ c: false });
  expect(live).toMatchObject([
    {
      path: 'shop/http/client/open',
      segments: ['shop', 'http', 'client', 'open'],
      description: 'Open',
      unit: 'sockets',
    },
  ]);
  expect(live[0].tags).toEqual({ a: 'vibe', b: '2', c: 'false' });
});

test("a timer's unit is milliseconds, in a family too", () => {
  const { vibe, live } = setUp();
  vibe.export(Timer.builder().build()).at('one').done();
  vibe
    .export(Family.of(['a'], () => Timer.builder().build()))
    .at('many')
    .done()
    .get()
    .with({ a: 1 });
  expect(live.map(({ unit }) => unit)).toEqual(['milliseconds', 'milliseconds']);
});

test('the same path and tags twice is an error, until the first is removed', () => {
  const { vibe, live } = setUp();
  const again = () =>
    vibe
      .scope('a')
      .export(() => 2)
      .at('b')
      .withTags({ y: '2', x: 1 })
      .done();
  {
    using first = vibe
      .export(() => 1)
      .at('a/b')
      .withTags({ x: 1, y: 2 })
      .done();
    vibe
      .export(() => 1)
      .at('a/b')
      .done();
    expect(again).toThrow(
      expect.objectContaining({ code: 'VIBE_DUPLICATE_EXPORT', message: expect.stringContaining('"a/b"') }),
    );
  }
  again();
  expect(live).toHaveLength(2);
});

test('members come and go with their family, nested ones too', () => {
  const { vibe, live } = setUp();
  const family = Family.of(['outer'], () => counters('inner'));
  family.with({ outer: 1 }).with({ inner: 1 });
  const exported = vibe.export(family).at('x').done();
  family.with({ outer: 2 }).with({ inner: 1 });
  family.with({ outer: 2 }).with({ inner: 2 });
  family.with({ outer: 2 }).remove({ inner: 1 });
  family.remove({ outer: 1 });
  expect(live.map(({ tags }) => tags)).toEqual([{ outer: '2', inner: '2' }]);
  exported.remove();
  family.with({ outer: 3 }).with({ inner: 1 });
  expect(live).toEqual([]);
  vibe.export(family).at('x').done();
  expect(live).toHaveLength(2);
});

test('members that come and go while their export is being removed leave nothing behind', async () => {
  const live = new Set();
  const family = counters('n');
  const exportProbe = ({ tags }) => {
    live.add(tags.n);
    const release = () => {
      live.delete(tags.n);
      if (tags.n !== '1') return;
      family.remove({ n: 2 });
      family.with({ n: 4 });
    };
    return { release };
  };
  const vibe = Vibe.builder().withBackend({ exportProbe }).build();
  vibe.export(family).at('x').done();
  for (const n of [1, 2, 3]) family.with({ n });
  await vibe.destroy();
  expect([...live]).toEqual([]);
});

test("a member's name is taken like any other, but a clash of its own is only reported", () => {
  const errors = collectErrors();
  const { vibe, live } = setUp();
  const family = vibe.export(counters('a')).at('x').done().get();
  const plain = (a) =>
    vibe
      .export(() => 1)
      .at('x')
      .withTags({ a })
      .done();
  family.with({ a: 1 });
  expect(() => plain(1)).toThrow(/exported already/);
  expect(() => vibe.export(family).at('x').done()).toThrow(/exported already/);
  plain(2);
  family.with({ a: 2 }).increase();
  expect(errors).toMatchObject([{ code: 'VIBE_DUPLICATE_EXPORT' }]);
  family.clear();
  plain(1);
  expect(() => plain(2)).toThrow(/exported already/);
  expect(live).toHaveLength(2);
});

test('one object may be exported at several paths and to several Vibes', () => {
  const [first, second] = [setUp(), setUp()];
  const family = counters('a');
  for (const path of 'xy') first.vibe.export(family).at(path).done();
  second.vibe.export(family).at('x').done();
  family.with({ a: 1 });
  expect([first.live.length, second.live.length]).toEqual([2, 1]);
});

test('destroying a scope removes only its own exports, and those of scopes within', async () => {
  const { vibe, live } = setUp();
  const scope = vibe.scope('a');
  const inner = scope.scope('b');
  for (const [owner, path] of [
    [scope, 'one'],
    [inner, 'two'],
    [vibe, 'a/three'],
  ])
    owner
      .export(() => 1)
      .at(path)
      .done();
  await scope.destroy();
  expect(live.map(({ path }) => path)).toEqual(['a/three']);
  expect(() =>
    inner
      .export(() => 1)
      .at('late')
      .done(),
  ).toThrow(expect.objectContaining({ code: 'VIBE_DESTROYED' }));
});

test('a forgotten done() is reported', async () => {
  const errors = collectErrors();
  const { vibe } = setUp();
  vibe.export(() => 1).at('forgotten');
  vibe
    .export(() => 1)
    .at('finished')
    .done();
  await vi.waitFor(() => expect(messages(errors)).toEqual([expect.stringMatching(/forgotten.*\.done\(\)/)]));
});

test.each([
  [(vibe) => vibe.export(5), /An export must be a function, probe/],
  [(vibe) => vibe.export(NodeProbes.memory), /Write NodeProbes.memory\(\)/],
  [() => new Counter().apply(Change.perSecond), /Write Change.perSecond\(\)/],
  [() => Vibe.builder().withBackend([]), /a built one/],
  [() => Vibe.builder().withBackend({ flushTimeout: 'soon' }), /The flush timeout must be/],
  [(vibe) => vibe.export(Events.builder()), /build\(\) returns/],
  [(vibe) => vibe.export(() => 1).done(), /needs a path/],
  [(vibe) => vibe.export(() => 1).at('a', ''), /A path must be/],
  [(vibe) => vibe.export(() => 1).at('/'), /A path must be/],
  [(vibe) => vibe.export(() => 1).withTags({ host: undefined }), /The tag "host" must be/],
  [() => Vibe.builder().withBackend({ build() {} }), /a built one/],
])('a mistake in set-up throws at once, and is not reported too: %s', async (mistake, message) => {
  const errors = collectErrors();
  const { vibe } = setUp();
  expect(() => mistake(vibe)).toThrow(message);
  await vibe.flush();
  expect(errors).toEqual([]);
});
