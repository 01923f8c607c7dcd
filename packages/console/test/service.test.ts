import { Family, Timer } from '@vibe/api';
import { counted } from '@vibe/api/backend';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Timeline } from '../src/history/timeline.ts';
import { Traffic } from '../src/service/traffic.ts';
import { exportRequests, startConsole } from './fixtures.ts';

function timerOf(durations) {
  const timer = Timer.builder().build();
  for (const milliseconds of durations) timer.record(milliseconds);
  return timer;
}

const countsOf = (durations) => counted(timerOf(durations)).readCounts();
const near = (value, share = 0.01) => expect.toSatisfy((found) => Math.abs(found - value) <= value * share + 1e-9);
const times = (count, milliseconds) => Array(count).fill(milliseconds);
const historyOf = (traffic, last) => traffic.historyIn({ first: 0, last, interval: 2000 });

describe('the traffic of a row', () => {
  const newTraffic = () => new Traffic(new Timeline(2000, 150), 0, 0);

  test('has the percentiles that one timer of all its requests would have', () => {
    const durations = fc.array(fc.double({ min: 0, max: 1e6, noNaN: true }), { minLength: 1, size: 'medium' });
    const slots = fc.array(fc.array(durations, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 12 });
    fc.assert(
      fc.property(slots, (seriesBySlot) => {
        const traffic = newTraffic();
        seriesBySlot.forEach((series, slot) => series.forEach((each) => traffic.add(slot, countsOf(each), false)));
        const { samples, p50, p90, p99 } = timerOf(seriesBySlot.flat(2)).read();
        expect(traffic.figuresAt(Infinity)).toMatchObject({ requests: samples, p50, p90, p99 });
        expect(historyOf(traffic, seriesBySlot.length - 1).p90).toEqual(
          seriesBySlot.map((series) => near(timerOf(series.flat()).read().p90, 1e-5)),
        );
      }),
    );
  });

  test('has a rate in every slot, also through a stall, and a share of errors only with requests', () => {
    const traffic = newTraffic();
    traffic.add(0, countsOf(times(6, 1)), false);
    traffic.add(0, countsOf(times(2, 1)), true);
    traffic.add(1, countsOf([]), false);
    traffic.add(4, countsOf(times(12, 1)), false);
    expect(historyOf(traffic, 4)).toMatchObject({ rate: [4, 0, 2, 2, 2], errorShare: [0.25, null, null, null, 0] });
    expect(traffic.figuresAt(8000)).toMatchObject({ requests: 20, errors: 2, errorShare: 0.1, rate: 2 });
  });

  test('forgets what is older than a minute, but for its total', () => {
    const traffic = newTraffic();
    traffic.add(0, countsOf(times(10, 5000)), true);
    for (let slot = 1; slot < 30; slot++) traffic.add(slot, countsOf(times(4, 8)), false);
    expect(traffic.figuresAt(58_000)).toMatchObject({ errors: 10, p99: 5000 });
    expect(traffic.rankAt(58_000, 'p99')).toBe(5000);
    traffic.add(30, countsOf(times(4, 8)), false);
    expect(traffic.figuresAt(60_000)).toMatchObject({ errors: 0, p99: 8, rate: 2, total: 130 });
    expect(traffic.rankAt(60_000, 'p99')).toBe(8);
  });

  test('goes on after the clock was set back', () => {
    const traffic = new Traffic(new Timeline(2000, 150), 100, 100);
    for (const slot of [100, 101, 2, 3]) traffic.add(slot, countsOf(times(slot, 1)), false);
    expect(traffic.figuresAt(6000).requests).toBe(5);
    expect(historyOf(traffic, 3).rate).toEqual([null, null, 1, 1.5]);
  });
});

describe('the service', () => {
  const namesOf = ({ rows }) => rows.map(({ method, name }) => `${method} ${name}`.trim());

  async function startService() {
    const started = await startConsole();
    const service = async (request) => (await started.vibe.flush(), (await started.overview(request)).service);
    return { ...started, ...exportRequests(started.vibe), service };
  }

  test('merges the series of a route, of a host and of all routes', async () => {
    const { serve, call, service } = await startService();
    serve('GET /orders', 200, times(98, 8));
    serve('GET /orders', 503, [2000]);
    serve('POST /orders', 201, [200]);
    call('::1', 8080, [16, 16]);
    call('::1', 8080, [64], 'ECONNRESET');

    const { served, routes, hosts } = await service();
    expect(served.figures).toMatchObject({ requests: 100, errorShare: 0.01, p50: near(8), p99: near(200) });
    expect(namesOf(routes)).toEqual(['GET /orders', 'POST /orders']);
    expect(routes.rows[0].figures).toMatchObject({ requests: 99, errors: 1, p90: near(8), p99: 2000 });
    expect(hosts.rows).toMatchObject([{ name: '[::1]:8080', figures: { requests: 3, errors: 1, p99: 64 } }]);
  });

  test('sorts and filters all rows, and keeps the open one past the last', async () => {
    const { serve, service } = await startService();
    for (let i = 1; i <= 12; i++) serve(`GET /page/${i}`, 200, times(i, 100 - i));
    const routes = async (request, filter) => (await service({ routes: { size: 2, ...request }, filter })).routes;
    expect(namesOf(await routes({}))).toEqual(['GET /page/12', 'GET /page/11']);
    expect(namesOf(await routes({ sort: 'p99' }))).toEqual(['GET /page/1', 'GET /page/2']);
    expect(namesOf(await routes({ sort: 'name', descending: false }, 'page/1'))).toEqual([
      'GET /page/1',
      'GET /page/10',
    ]);
    const { rows, matches } = await routes({ open: 'GET /page/3' });
    expect([matches, rows.map(({ history }) => Boolean(history))]).toEqual([12, [false, false, true]]);
    expect(await service({ filter: 'nothing' })).toBeUndefined();
    await expect(routes({ sort: 'constructor' })).rejects.toThrow("A table's sort must be one of name, rate");
  });

  test('has one row for the routes past 500, and drops a row with its last series', async () => {
    const { serve, service, exports } = await startService();
    for (let i = 0; i < 510; i++) serve(`GET /${i}`, 200, [1]);
    const { served, routes } = await service();
    expect([served.figures.total, routes.matches, routes.rows.length]).toEqual([510, 501, 100]);
    expect(routes.rows[0]).toMatchObject({ name: '_OTHER', figures: { total: 10 } });
    for (const each of exports) each.remove();
    expect(await service()).toBeUndefined();
  });

  test('is not made of other timers, or of one with no percentiles', async () => {
    const { vibe, overview, reports } = await startConsole();
    const family = Family.of(['http.route'], () => Timer.builder().withoutPercentiles().build());
    vibe.export(family).at('http', 'server/request/duration').done();
    family.with({ 'http.route': '/' }).record(1);
    vibe
      .export(timerOf([1]))
      .at('http', 'requests')
      .done();
    await vibe.flush();
    expect([(await overview()).service, reports]).toEqual([undefined, []]);
  });
});
