import { expect, test } from 'vitest';
import { parse } from './support/parse.ts';

const gauge = '# HELP a A\n# TYPE a gauge\n';
const histogram = '# HELP a A\n# TYPE a histogram\n';
const totals = 'a_sum 1\na_count 2\n';

test.each([
  ['a series of a comes twice', `${gauge}a{x="1",y="2"} 1\na{y="2",x="1"} 2\n`],
  ['a series of a comes twice', `${gauge}a 1\na{x=""} 2\n`],
  ['a name comes twice', `${gauge}a{x="1"} 1\n${gauge}a{x="2"} 1\n`],
  ['a label comes twice', `${gauge}a{x="1",x="2"} 1\n`],
  ['not a sample', `${gauge}a undefined\n`],
  ['a falls', `${histogram}a_bucket{le="1"} 3\na_bucket{le="+Inf"} 2\n${totals}`],
  ['+Inf is not the count', `${histogram}a_bucket{le="1"} 2\n${totals}`],
  ['+Inf is not the count', `${histogram}a_bucket{le="+Inf"} 1\n${totals}`],
])("the tests' own parser finds that %s", (fault, text) => {
  expect(() => parse(text)).toThrow(fault);
});
