import { readFileSync } from 'node:fs';
import { Check, Counter, Events, Family, Timer } from '@vibe/api';
import { expect, onTestFinished, test, vi } from 'vitest';
import { useInfluxd } from './support/set-up.ts';

const { connect } = useInfluxd();

test('the queries in the manual answer their questions', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() - 180_000 });
  onTestFinished(() => vi.useRealTimers());
  const { vibe, backend, rows } = await connect();
  const responses = Family.of(['status'], () => new Counter());
  const [requests, failures] = [Timer.builder().build(), Events.builder().build()];
  const busy = Check.builder()
    .whenSupplier(() => true)
    .done()
    .build();
  const exports = {
    'http/responses': responses,
    'http/requests': requests,
    'orders/failed': failures,
    'node/busy': busy,
    'vibe/influxdb': backend.stats,
  };
  for (const [path, object] of Object.entries(exports)) vibe.export(object).at(path).done();
  for (const minute of [1, 2]) {
    responses.with({ status: 200 }).increase(120);
    [10, 30].forEach((milliseconds) => requests.record(milliseconds));
    failures.register(`failure ${minute}`);
    await vibe.flush();
    vi.setSystemTime(Date.now() + 60_000);
  }

  const manual = readFileSync(new URL('../../../docs/influxdb.md', import.meta.url), 'utf8');
  const answers = await Promise.all(manual.match(/^SELECT [^;]*/gm).map(rows));
  const expected = [
    { requests: 2, average_ms: 20 },
    { p99_ms: expect.closeTo(30, 0), slowest_ms: 30 },
    { non_negative_derivative: 2 },
    { message: 'failure 2', severity: 'INFO' },
    { count: 2 },
    { last: true },
    { dropped: 0 },
  ];
  expect(answers).toEqual(expected.map((row) => expect.arrayContaining([expect.objectContaining(row)])));
});
