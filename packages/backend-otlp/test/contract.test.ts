import { testBackend } from '@vibe/backend-testkit';
import { describe, test } from 'vitest';
import { startOtlpReceiver } from '../../../test/support/otlp.ts';
import { patientBuilder } from './support/set-up.ts';

/** The kit adds a histogram's samples up. A cumulative point stands for all those that have its start. */
function withoutSuperseded(points) {
  const idOf = ({ name, attributes, start }) => JSON.stringify([name, attributes, start]);
  const latest = new Map(points.map((point) => [idOf(point), point]));
  return points.filter((point) => point.count === undefined || latest.get(idOf(point)) === point);
}

describe.each(['cumulative', 'delta'])('%s', (temporality) => {
  testBackend(test, {
    patience: 30_000,
    async setUp() {
      const { url, points, records, stop } = await startOtlpReceiver();
      return {
        createBackend: () => patientBuilder().withUrl(url).withTemporality(temporality).build(),
        received: () => [
          ...withoutSuperseded(points()).map(({ name, attributes: tags, value, count }) => ({
            path: name,
            tags,
            value: value ?? { samples: count },
          })),
          ...records().map(({ eventName, attributes, body }) => ({ path: eventName, tags: attributes, message: body })),
        ],
        tearDown: stop,
      };
    },
  });
});
