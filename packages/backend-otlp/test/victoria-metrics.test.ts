import { Counter, Events, Gauge, NodeProbes, Timer } from '@vibe/api';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startVictoriaMetrics, victoriaMetricsWithOtlp } from '../../../test/support/victoria-metrics.ts';
import { eventually, monitor, patientBuilder } from './support/set-up.ts';

const LOGIN = { user: 'vibe', password: 'p@ss word' };
let server;
beforeAll(async () => void (server = await startVictoriaMetrics(LOGIN, victoriaMetricsWithOtlp())));
afterAll(() => server?.stop());

function connect(service, password = LOGIN.password) {
  const url = Object.assign(new URL('/opentelemetry', server.url), { username: LOGIN.user, password });
  return monitor(patientBuilder().withUrl(url).withResource({ 'service.name': service }).build());
}

const lastValues = async (name, label) =>
  Object.fromEntries(
    (await server.series(`{__name__="${name}"}`)).map(({ metric, values }) => [metric[label], values.at(-1)]),
  );

test('every kind of metric is read back, and the logs that it does not take are reported once', async () => {
  const { vibe, add, errors } = connect('shop');
  NodeProbes.exportTo(vibe);
  const note = '"quoted", 監視\n\\';
  add(new Counter(), 'shop/orders', { note }).increase(3);
  add(new Gauge(), 'shop/stock').set(-2.5);
  const timers = [
    add(Timer.builder().withBuckets('100ms', '1s').build(), 'explicit'),
    add(Timer.builder().build(), 'exponential'),
  ];
  const events = add(Events.builder().build(), 'events');
  for (const value of [20, 20, 1000, 3000]) {
    for (const timer of timers) timer.record(value);
    events.register('happened');
    await vibe.flush();
  }

  await eventually(async () => {
    expect(await lastValues('shop.orders', 'note')).toEqual({ [note]: 3 });
    expect(await lastValues('shop.stock', 'service.name')).toEqual({ shop: -2.5 });
    expect((await lastValues('node.memory.rss', 'service.name')).shop).toBeGreaterThan(1e6);
    expect(await lastValues('explicit_bucket', 'le')).toEqual({ 0.1: 2, 1: 3, '+Inf': 4 });
    expect(await lastValues('exponential_sum', 'service.name')).toEqual({ shop: 4.04 });
    expect(await lastValues('exponential_bucket', 'vmrange')).toEqual({
      '1.858e-02...2.026e-02': 2,
      '9.170e-01...1.000e+00': 1,
      '2.828e+00...3.084e+00': 1,
    });
  });
  expect(errors.map(({ message }) => message)).toEqual([expect.stringContaining('takes no logs')]);
});

test('a wrong password is reported as such', async () => {
  const { vibe, add, errors } = connect('blog', 'wrong');
  add(new Counter(), 'posts');
  await vibe.flush();
  expect(errors).toMatchObject([
    { code: 'VIBE_DELIVERY_REFUSED', message: expect.stringMatching(/401.*check the key/) },
  ]);
});
