import { Counter, Events, Histogram, Probe, Timer } from '@vibe/api';
import fc from 'fast-check';

const pieces = (...choices) => fc.array(fc.constantFrom(...choices), { minLength: 1, maxLength: 3 });

/** Any text, with the characters that mean something in a scrape far above their share. */
export const awkwardText = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 8 }),
  pieces(...'"\\\n\r\t\0 {},=#na', '\ud800', '\udc00', '\u2028', '😀', ',value=', '\n# EOF\n').map((parts) =>
    parts.join(''),
  ),
);

// Few words, so that names often clash.
const word = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom('a', 'A', 'aB', 'b', 'total', 'sum', 'count', 'bucket', 'created', 'info') },
  fc.constantFrom('seconds', 'value', '1', '_', '__proto__'),
  awkwardText,
);
const path = fc.array(word, { maxLength: 2 }).chain((rest) => word.map((first) => [`${first}.`, ...rest].join('/')));
const tagName = fc.oneof(
  fc.constantFrom('le', 'quantile', 'severity', 'value', 'user_le', 'user_value', '__name__', 'a.b', 'a_b', '_', '.'),
  awkwardText.filter((text) => text !== ''),
);
const tags = fc.dictionary(tagName, fc.oneof(fc.constantFrom('', 'a', 'INFO'), awkwardText), { maxKeys: 3 });

const scalar = fc.oneof(fc.double(), fc.bigInt(), fc.constant(10n ** 400n), fc.boolean(), awkwardText);
const snapshot = (leaf) => fc.dictionary(word, leaf, { maxKeys: 3 });
const value = fc.oneof(scalar, snapshot(fc.oneof(scalar, snapshot(scalar))), fc.anything({ maxDepth: 1 }));
const amounts = fc.array(fc.oneof(fc.nat(100), fc.double({ min: 0, noNaN: true, noDefaultInfinity: true })), {
  maxLength: 4,
});
const percentiles = fc.array(fc.double({ min: 0, max: 100, noNaN: true }), { maxLength: 4 });

const create = fc.oneof(
  value.map((read) => () => () => read),
  value.map((read) => () => Probe.total(async () => read)),
  fc.constantFrom(
    () => new Counter(),
    () => Events.builder().build(),
  ),
  fc
    .tuple(fc.constantFrom(Histogram, Timer), fc.oneof(fc.constant([]), amounts), percentiles, amounts)
    .map(([Kind, bounds, wanted, values]) => () => {
      const histogram = Kind.builder()
        .withBuckets(...bounds)
        .withPercentiles(...wanted)
        .build();
      for (const recorded of values) histogram.record(recorded);
      return histogram;
    }),
);

export const anyExport = fc.record({
  path,
  tags,
  description: awkwardText,
  unit: fc.oneof(fc.constantFrom('', '', '', 'milliseconds'), word),
  create,
});

export function exportAll(vibe, exports) {
  for (const { path, tags, description, unit, create } of exports) {
    try {
      vibe.export(create()).at(path).withTags(tags).withDescription(description).withUnit(unit).done();
    } catch (error) {
      if (error.code !== 'VIBE_DUPLICATE_EXPORT') throw error;
    }
  }
}
