import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ObjectName } from '../../src/index.js';
import { java, shareJvm } from '../java-fixture.js';

const jvm = shareJvm();

const text = (characters, maxLength, minLength = 0) =>
  fc.string({ unit: fc.constantFrom(...characters), minLength, maxLength });
const noise = text([...'aabbn1 é:=,*?"\\\n', '\\"', 'a=', ',b=', '="'], 12);

/** Well-formed more often than not, and from so few letters that patterns often match. */
function names(wildcards) {
  const word = text(`aab${wildcards}`, 3);
  const value = fc.oneof(
    word,
    word,
    word.map((inner) => `"${inner}"`),
    word.map((inner) => `"\\*${inner},"`),
  );
  const properties = fc.uniqueArray(fc.tuple(fc.constantFrom('k', 'K', '10', '9'), value), {
    selector: ([key]) => key,
    maxLength: 3,
  });
  return fc.tuple(word, properties, fc.nat(wildcards ? 3 : 0)).map(([domain, entries, star]) => {
    const parts = entries.map((entry) => entry.join('='));
    if (star > 0) parts.splice(star - 1, 0, '*');
    return `${domain}:${parts.join(',')}`;
  });
}

function attempt(action) {
  try {
    return action();
  } catch (error) {
    return error.javaClass;
  }
}

/** Holds `ours` to the JDK on each sample, and returns the JDK's answers. */
async function compare(samples, ours, theirs) {
  const answers = await Promise.all(
    samples.map((sample) => jvm.evaluate(theirs(sample)).catch((error) => error.javaClass)),
  );
  const withSamples = (results) => results.map((result, i) => [samples[i], result]);
  expect(withSamples(samples.map((sample) => attempt(() => ours(sample))))).toEqual(withSamples(answers));
  return answers;
}

test('names are parsed, refused and made canonical as by the JDK', async () => {
  const spliced = fc
    .tuple(names('*?'), noise, fc.nat(12))
    .map(([name, more, at]) => name.slice(0, at) + more.slice(0, 2) + name.slice(at));
  // The JDK's canonical form of `d:*,` is one that it cannot parse itself.
  const isFair = (name) => !/^[^:]*:\*,$/.test(name);
  const samples = fc.sample(
    fc.oneof(
      noise.map((rest) => `d:${rest}`),
      noise,
      names('*?'),
      spliced,
    ),
    3000,
  );
  const answers = await compare(
    samples.filter(isFair),
    (name) => [ObjectName.parse(name).canonical, ObjectName.parse(name).isPattern],
    (name) => java.list([java.call(java.name(name), 'getCanonicalName'), java.call(java.name(name), 'isPattern')]),
  );
  expect(answers.filter(Array.isArray).length).toBeGreaterThan(500);
  expect(answers.filter((answer) => answer === 'javax.management.MalformedObjectNameException').length).toBeGreaterThan(
    500,
  );
});

test('patterns match what they match in the JDK', async () => {
  const blurred = fc
    .tuple(names(''), fc.nat(20), fc.constantFrom('*', '?', ''))
    .map(([name, at, wildcard]) => [
      name.replace(/[ab]/g, (letter, index) => (index % 4 === at % 4 ? wildcard || letter : letter)),
      name,
    ]);
  const answers = await compare(
    fc.sample(fc.oneof(fc.tuple(names('**?'), names('')), fc.tuple(names('*'), names('*')), blurred), 3000),
    ([pattern, name]) => ObjectName.parse(pattern).matches(ObjectName.parse(name)),
    ([pattern, name]) => java.call(java.name(pattern), 'apply', java.name(name)),
  );
  expect(answers.filter((answer) => answer === true).length).toBeGreaterThan(300);
  expect(answers.filter((answer) => answer === false).length).toBeGreaterThan(300);
});

test('values are quoted and unquoted as by the JDK', async () => {
  const samples = fc.sample(noise, 500);
  await compare(
    samples,
    (value) => ObjectName.quote(value),
    (value) => java.static('javax.management.ObjectName.quote', value),
  );
  await compare(
    samples.flatMap((value) => [`"${value}"`, ObjectName.quote(value)]),
    (value) => ObjectName.unquote(value),
    (value) => java.static('javax.management.ObjectName.unquote', value),
  );
});

test('a pattern with many stars does not take exponential time', () => {
  expect(ObjectName.parse(`d:k=${'*a'.repeat(200)}b`).matches(`d:k=${'a'.repeat(2000)}`)).toBe(false);
});

test.each([
  ['shop', 'no ":"'],
  ['shop:name', '"name" has no "="'],
  ['shop:url=http://a', 'the value of url holds ":"'],
  ['shop:a=1,a=2', 'the key "a" appears twice'],
  ['shop:a="1', 'no closing quote'],
])('the error for %s says what is wrong and shows a right name', (name, fault) => {
  expect(() => ObjectName.parse(name)).toThrow(fault);
  expect(() => ObjectName.parse(name)).toThrow('shop:type=Pool,name=orders');
});
