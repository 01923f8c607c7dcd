import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anyExport, awkwardText, exportAll } from './support/arbitrary.ts';
import { parse } from './support/parse.ts';
import { fetchOpenMetrics, setUp, setUpServer } from './support/set-up.ts';

const samplesOf = (families) => families.flatMap(({ samples }) => samples);

test('whatever is exported, both formats are valid, have the same series, and keep an earlier export', async () => {
  const { vibe, backend, url, errors } = await setUpServer();
  vibe
    .export(() => 42)
    .at('a')
    .done();
  const property = fc.asyncProperty(fc.array(anyExport, { maxLength: 25, size: 'max' }), async (exports) => {
    // A prefix that leaves no trace in the names.
    await using scope = vibe.scope('-');
    exportAll(scope, exports);
    const samples = samplesOf(parse(await backend.metrics()));
    expect(samplesOf(parse(await fetchOpenMetrics(url), { openMetrics: true }))).toEqual(samples);
    expect(samples[0]).toEqual({ name: 'a', labels: {}, value: 42 });
  });
  await fc.assert(property, { numRuns: 300 });
  expect(errors.filter((message) => !/is left out|a total must be/.test(message))).toEqual([]);
});

test('any tag value, string and number comes through as it is', async () => {
  const { vibe, backend } = setUp();
  const text = awkwardText.filter((given) => given !== '');
  const property = fc.asyncProperty(text, text, fc.double(), async (tag, string, number) => {
    using _ = vibe
      .export(() => ({ number, string }))
      .at('a')
      .withTags({ tag })
      .done();
    expect(samplesOf(parse(await backend.metrics()))).toEqual([
      { name: 'a_number', labels: { tag: tag.toWellFormed() }, value: number + 0 },
      { name: 'a_string_info', labels: { tag: tag.toWellFormed(), value: string.toWellFormed() }, value: 1 },
    ]);
  });
  await fc.assert(property, { numRuns: 300 });
});
