import { Vibe } from '@vibe/api';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import { MemoryBackend } from '@vibe/backend-testkit';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, newFactory, record, reportedErrors } from './support/helpers.ts';
import { savingFactory } from './support/savings.ts';

function newVibe() {
  const memory = new MemoryBackend({ interval: '1d' });
  const vibe = Vibe.builder().withBackend(memory).build();
  onTestFinished(() => vibe.destroy());
  /** The count and total that the backend has been given for a name. */
  async function delivered(name) {
    await vibe.flush();
    const values = memory.samples.filter(({ tags }) => tags.name === name).map(({ value }) => value);
    return ['samples', 'total'].map((key) => values.reduce((sum, value) => sum + value[key], 0));
  }
  return { vibe, memory, delivered };
}

test('present and future points reach a backend as one family, until released', async () => {
  const factory = newFactory();
  const { vibe, memory, delivered } = newVibe();
  record(factory, 'present', 1, 2);
  const handle = factory.exportTo(vibe.scope('shop'));
  factory.point('future');
  expect(await delivered('future')).toEqual([0, 0]);
  record(factory, 'future', 4);
  record(factory, 'present', 8);
  handle.release();
  record(factory, 'present', 16);
  expect([await delivered('present'), await delivered('future')]).toEqual([
    [3, 11],
    [1, 4],
  ]);
  expect(memory.samples[0]).toMatchObject({ path: 'shop/measure', unit: 'milliseconds', tags: { name: 'present' } });
});

test("the family's limit is the points' own", async () => {
  const errors = reportedErrors();
  const factory = newFactory({ limit: 10_050 });
  const { vibe, delivered } = newVibe();
  factory.exportTo(vibe);
  for (let i = 0; i < 10_052; i++) record(factory, `p${i}`, 1);
  expect([await delivered('p10049'), await delivered('__overflow__')]).toEqual([
    [1, 1],
    [2, 2],
  ]);
  expect(errors).toHaveLength(1);
});

test('a reset loses nothing, and repeats nothing', async () => {
  const factory = newFactory();
  const { vibe, delivered } = newVibe();
  factory.exportTo(vibe);
  record(factory, 'a', 1);
  await vibe.flush();
  record(factory, 'a', 2);
  factory.point('a').reset();
  record(factory, 'a', 4);
  expect(await delivered('a')).toEqual([3, 7]);
});

test('a trip to disk loses nothing and repeats nothing, for early and late exports', async () => {
  const { factory, movedOut, inside } = savingFactory();
  const [early, late] = [newVibe(), newVibe()];
  factory.exportTo(early.vibe);
  await early.vibe.flush();
  record(factory, 'a', 1);
  await movedOut('a');
  expect(await early.delivered('a')).toEqual([1, 1]);
  record(factory, 'a', 2);
  await movedOut('a');
  factory.exportTo(late.vibe);
  expect([await early.delivered('a'), await late.delivered('a')]).toEqual([
    [2, 3],
    [2, 3],
  ]);

  // Once all is delivered the series gives up its timer, and must start a new one cleanly.
  record(factory, 'witness', 1);
  await movedOut('witness');
  record(factory, 'a', 4);
  await factory.close();
  await eventually(() => expect(inside('a').stored).toBeUndefined());
  record(factory, 'a', 8);
  expect([await early.delivered('a'), await late.delivered('a')]).toEqual([
    [4, 15],
    [4, 15],
  ]);
});

test('a scrape shows the whole count, whether the point is in memory or on disk', async () => {
  const { factory, movedOut } = savingFactory();
  const prometheus = PrometheusBackend.builder().withPort(0).build();
  await using vibe = Vibe.builder().withBackend(prometheus).build();
  factory.exportTo(vibe);
  record(factory, 'db.query', 500);
  expect(await prometheus.metrics()).toContain('measure_seconds{name="db.query",quantile="0.5"} 0.5\n');
  for (const count of [2, 3]) {
    record(factory, 'db.query', 500);
    expect(await prometheus.metrics()).toContain(`measure_seconds_count{name="db.query"} ${count}\n`);
    await movedOut('db.query');
    expect(await prometheus.metrics()).toContain(`measure_seconds_sum{name="db.query"} ${count / 2}\n`);
  }
});
