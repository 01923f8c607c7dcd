import { Family, Gauge, Timer } from '@vibe/api';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from './support/parse.ts';
import { setUp } from './support/set-up.ts';

test('the very next scrape is right, however members have come and gone', async () => {
  const step = fc.record({
    action: fc.constantFrom('set', 'set', 'remove', 'clear', 'export again', 'scrape'),
    from: fc.nat(300),
    count: fc.nat(300),
    level: fc.oneof(
      fc.integer(),
      fc.constantFrom(0, 9, 10, 2 ** 31, 1e21),
      fc.double({ noNaN: true, noDefaultInfinity: true }),
    ),
  });
  const tagsOf = (n) => ({ id: `${n}`, note: ['', 'é"\\\n', '監'.repeat(n * 3)][n % 3] });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 12, size: 'max' }), async (steps) => {
      const { vibe, backend, errors } = setUp();
      const family = Family.of(['id', 'note'], () => new Gauge());
      let exported = vibe.export(family).at('x').done();
      for (const { action, from, count, level } of [...steps, { action: 'scrape' }]) {
        for (let n = from; n < from + count && action === 'set'; n++) family.with(tagsOf(n)).set(level + 0);
        for (let n = from; n < from + count && action === 'remove'; n++) family.remove(tagsOf(n));
        if (action === 'clear') family.clear();
        if (action === 'export again') exported = (exported.remove(), vibe.export(family).at('x').done());
        if (action !== 'scrape') continue;
        const served = parse(await backend.metrics()).flatMap(({ samples }) => samples);
        expect(served.map(({ labels, value }) => [{ note: '', ...labels }, value])).toEqual(
          [...family].map(([tags, gauge]) => [tags, gauge.read()]),
        );
      }
      expect(errors).toEqual([]);
    }),
    { numRuns: 30 },
  );
});

test('among many series, two whose labels come out the same are still a clash', async () => {
  const { vibe, scrape, errors } = setUp();
  const family = vibe
    .export(Family.of(['id'], () => new Gauge()))
    .at('x')
    .done()
    .get();
  for (let id = 0; id < 50; id++) family.with({ id });
  for (const id of ['\ud800', '\ud801']) family.with({ id });
  expect([(await scrape()).length, errors]).toEqual([51, [expect.stringContaining('clashes')]]);
});

test('a timer without percentiles has its buckets, or only its sum and count', async () => {
  const { vibe, scrape } = setUp();
  vibe.export(Timer.builder().withBuckets('1s').withoutPercentiles().build()).at('a').done().get().record(500);
  vibe.export(Timer.builder().withoutPercentiles().build()).at('b').done().get().record(500);
  expect(await scrape()).toEqual([
    ...['a_seconds_bucket{le="1"} 1', 'a_seconds_bucket{le="+Inf"} 1', 'a_seconds_sum 0.5', 'a_seconds_count 1'],
    ...['b_seconds_sum 0.5', 'b_seconds_count 1'],
  ]);
});
