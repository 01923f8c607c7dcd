import type { TextSteps } from '../common/steps.js';
import type { Report } from './types.js';

/** One point to a line. */
export function* renderJson({ rows, ...heading }: Report): TextSteps {
  yield `${JSON.stringify(heading).slice(0, -1)},"points":[`;
  let separator = '\n';
  for (const row of rows) {
    yield separator + JSON.stringify(row);
    separator = ',\n';
  }
  yield '\n]}\n';
}
