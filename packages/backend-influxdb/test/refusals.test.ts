// The network is left out here, so that hours pass in a moment.
import { onError } from '@vibe/api';
import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Dispatcher } from '../src/delivery/dispatcher.ts';

const server = vi.hoisted(() => ({ answer: undefined, dispatcher: undefined }));
vi.mock('../../../internal/src/posting/client.ts', () => ({
  HttpClient: class {
    answer = server.answer;
    async post({ body }) {
      const { status = 204, said = '' } = (await this.answer(body.toString().split('\n').filter(Boolean))) ?? {};
      return { status, headers: {}, body: Buffer.from(said), retryAfterMs: 0 };
    }
    close() {}
  },
}));

let listening;
beforeEach(() => {
  vi.useFakeTimers();
  // Backoff and the choice of a witness are random, and a failure must be repeatable.
  let state = 1;
  vi.spyOn(Math, 'random').mockImplementation(() => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647);
  listening = onError(() => {});
});
afterEach(() => {
  listening.release();
  vi.restoreAllMocks();
  vi.useRealTimers();
});

/** A server that takes `latency` to store lines, and refuses those that are `isBad` in the given manner. */
function setUp(isBad, { status = 400, wording = 'steady', empty = 'taken', storesRest = false, latency = 0 } = {}) {
  const state = { stored: new Set(), requests: 0, isDown: false };
  const words = { none: () => '', steady: () => 'no', withId: () => `no, see request ${state.requests}` }[wording];
  server.answer = async (lines) => {
    state.requests++;
    const refusal = { status, said: words() };
    if (state.isDown) return refusal;
    if (lines.length === 0) return { taken: undefined, alike: refusal, other: { status: 400, said: 'empty' } }[empty];
    const healthy = lines.filter((line) => !isBad(line));
    if (storesRest || healthy.length === lines.length) {
      healthy.forEach((line) => state.stored.add(line));
      await new Promise((resolve) => setTimeout(resolve, latency));
    }
    return healthy.length < lines.length ? refusal : undefined;
  };
  const destination = { version: 2, bucket: 'b' };
  const dispatcher = new Dispatcher({ url: 'http://server.test', destination, queueLimit: 500_000 });
  void server.dispatcher?.close(0);
  server.dispatcher = dispatcher;
  let time = 0;
  /** Writes a line for each series, and lets ten seconds pass. */
  async function round(series) {
    time++;
    const lines = series.map((key) => `${key} value=${time} ${time}`);
    lines.forEach((line) => dispatcher.add(line));
    await vi.advanceTimersByTimeAsync(10_000);
    return lines;
  }
  return { state, dispatcher, round };
}

const family = (name, size) => Array.from({ length: size }, (_, id) => `${name},id=${id}`);

const manner = fc.record({
  status: fc.constantFrom(400, 400, 403, 404, 409, 413, 422, 500),
  wording: fc.constantFrom('none', 'steady', 'withId'),
  empty: fc.constantFrom('taken', 'alike', 'other'),
  storesRest: fc.boolean(),
  latency: fc.constantFrom(0, 1000),
});

test('however a server refuses bad lines, the healthy ones arrive, in a bounded number of requests', async () => {
  const measurement = fc.record({
    size: fc.constantFrom(1, 1, 3, 20, 100),
    fault: fc.constantFrom('none', 'all', 'one'),
  });
  const property = fc.asyncProperty(manner, fc.array(measurement, { maxLength: 8 }), async (manner, measurements) => {
    const families = measurements.map(({ size }, i) => family(`m${i}`, size));
    const bad = new Set(
      families.flatMap((keys, i) => ({ none: [], all: keys, one: keys.slice(-1) })[measurements[i].fault]),
    );
    const isBad = (line) => bad.has(line.split(' ')[0]);
    const series = [...families.flat(), 'healthy'];
    const { state, dispatcher, round } = setUp(isBad, manner);
    const written = [];
    for (let i = 0; i < 20; i++) {
      written.push(...(await round(series)));
      const { delivered, queued, dropped } = dispatcher.stats;
      expect(delivered + queued + dropped).toBe(written.length);
    }
    expect(state.requests).toBeLessThanOrEqual(20 * 10 + 80 * measurements.length);

    // Once the faults are known, a round arrives before the next, and costs a handful of requests.
    state.requests = 0;
    written.push(...(await round(series)));
    expect(written.filter((line) => !isBad(line) && !state.stored.has(line))).toEqual([]);
    expect(state.requests).toBeLessThanOrEqual(12);
    expect(dispatcher.stats.delivered).toBe(state.stored.size);
  });
  // Slow writes and a status that says nothing: the search takes longest here.
  const hardest = [
    { status: 404, wording: 'withId', empty: 'alike', storesRest: true, latency: 1000 },
    [1, 40, 3, 1, 3, 300, 1].map((size) => ({ size, fault: 'all' })),
  ];
  await fc.assert(property, { numRuns: 40, examples: [hardest] });
});

test('a server that refuses everything is asked seldom, and gets every line once it is mended', async () => {
  const property = fc.asyncProperty(
    manner.filter(({ status }) => status !== 413 && status !== 422),
    async (manner) => {
      const { state, dispatcher, round } = setUp(() => false, manner);
      state.isDown = true;
      for (let i = 0; i < 12; i++) await round(family('m', 600));
      expect(state.requests).toBeLessThanOrEqual(120);
      state.isDown = false;
      await vi.advanceTimersByTimeAsync(30_000);
      expect([state.stored.size, dispatcher.stats]).toMatchObject([7200, { delivered: 7200, queued: 0, dropped: 0 }]);
    },
  );
  await fc.assert(property, { numRuns: 15 });
});

test('a large family that is all bad costs a sample of its lines, and holds up no other', async () => {
  const { state, dispatcher, round } = setUp((line) => line.startsWith('bad'), { latency: 1000 });
  await round([...family('bad', 20_000), 'healthy']);
  expect(dispatcher.stats).toMatchObject({ delivered: 1, dropped: 20_000 });
  expect(state.requests).toBeLessThanOrEqual(40);
});

test('with more bad lines than can be searched for, requests stay bounded and other measurements still arrive', async () => {
  const { state, round } = setUp((line) => /^mixed,id=\d*[37] /.test(line));
  for (let i = 1; i <= 6; i++) {
    const lines = await round([...family('mixed', 3000), 'healthy']);
    expect(state.stored.has(lines.at(-1))).toBe(true);
    // A refusal leads to four requests, and there may be 64 at once and four a second.
    expect(state.requests).toBeLessThanOrEqual(4 * (64 + 40 * i));
  }
});

test('lines that were refused are taken again once the server is mended', async () => {
  let isMended = false;
  const { state, round } = setUp((line) => !isMended && line.startsWith('bad'));
  const series = [...family('bad', 100), 'healthy'];
  await round(series);
  isMended = true;
  expect((await round(series)).filter((line) => !state.stored.has(line))).toEqual([]);
});

test('where a write takes a second, 100,000 series keep up with an interval of ten, even with a bad one', async () => {
  const { dispatcher, round } = setUp((line) => line.startsWith('bad'), { latency: 1000 });
  const series = ['bad', ...family('m', 100_000)];
  for (let i = 1; i <= 2; i++) {
    await round(series);
    expect(dispatcher.stats).toMatchObject({ delivered: 100_000 * i, queued: 0, dropped: i });
  }
});
