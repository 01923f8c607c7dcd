import { AsyncLocalStorage } from 'node:async_hooks';
import { DeliveryQueue } from '@vibe/api';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { advance, useFakeClock } from '../support/clock.ts';
import { collectErrors, messages } from '../support/errors.ts';

useFakeClock();

const never = () => new Promise(() => {});
const down = () => Promise.reject(new Error('down'));
const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

/** A queue whose server is the function `server.answer`. */
function setUp(answer = () => undefined, options = {}) {
  const server = { answer, batches: [], times: [], signals: [], stored: [] };
  const start = Date.now();
  const queue = new DeliveryQueue({
    name: 'Test',
    async send(batch, signal) {
      server.batches.push([...batch]);
      server.times.push(Date.now() - start);
      server.signals.push(signal);
      const outcome = await server.answer(batch);
      if (!outcome) server.stored.push(...batch);
      return outcome;
    },
    ...options,
  });
  const add = (items) => items.forEach((item) => queue.add(item));
  return { queue, server, add, errors: collectErrors() };
}

describe('sending', () => {
  test('full batches go at once and in order, and the rest after a moment', async () => {
    const { queue, server, add } = setUp(undefined, { batchSize: 2 });
    add(range(0, 5));
    expect(server.batches).toEqual([]);
    await advance(10);
    expect(server.stored).toEqual([0, 1, 2, 3]);
    await advance(100);
    expect(server.batches).toEqual([[0, 1], [2, 3], [4]]);
    expect(queue.stats).toEqual({ delivered: 5, queued: 0, dropped: 0, retries: 0 });
  });

  test('a batch is bounded in bytes too, but holds at least one item', async () => {
    const { queue, server, add } = setUp(undefined, { bytes: { of: (text) => text.length, limit: 99, batchSize: 4 } });
    add(['aa', 'bb', 'c', 'dddddd', 'e']);
    await queue.flush(1000);
    expect(server.batches).toEqual([['aa', 'bb'], ['c'], ['dddddd'], ['e']]);
  });

  test('a send may resolve to whatever its client returns', async () => {
    const { queue, add, errors } = setUp(() => ({ status: 200, reason: 'OK' }));
    add([1]);
    await queue.flush(1000);
    expect([queue.stats.delivered, errors]).toEqual([1, []]);
  });

  test.each([{ limit: 0 }, { batchSize: 1.5 }, { send: undefined }, { sendTimeout: 'soon' }])(
    'refuses %o',
    (options) => {
      expect(() => setUp(undefined, options)).toThrow(expect.objectContaining({ code: 'VIBE_INVALID_ARGUMENT' }));
    },
  );
});

describe('failures', () => {
  test('an outage is retried with growing waits, is reported once, and loses nothing', async () => {
    const { queue, server, add, errors } = setUp(down, { maxBackoff: '2s' });
    add([1, 2]);
    await advance(10_000);
    const waits = server.times.slice(1).map((time, index) => time - server.times[index]);
    [250, 500, 1000, 2000, 2000].forEach((most, index) => {
      expect(waits[index]).toBeGreaterThanOrEqual(Math.floor(most * 0.75));
      expect(waits[index]).toBeLessThanOrEqual(most);
    });
    add([3]);
    server.answer = () => undefined;
    await advance(2000);
    expect(server.stored).toEqual([1, 2, 3]);
    expect(queue.stats).toEqual({ delivered: 3, queued: 0, dropped: 0, retries: server.batches.length - 1 });
    expect(messages(errors)).toEqual(['Test: Could not deliver, and will try again: down']);
  });

  test('a lasting outage is reported once a minute', async () => {
    const { add, errors } = setUp(down, { maxBackoff: '1s' });
    add([1]);
    await advance(150_000);
    expect(errors).toHaveLength(3);
  });

  test('a send that hangs is aborted and tried again', async () => {
    const { server, add, errors } = setUp(never, { sendTimeout: '1s' });
    add([1]);
    await advance(500);
    server.answer = () => undefined;
    await advance(1000);
    expect(server.signals.map((signal) => signal.aborted)).toEqual([true, false]);
    expect(server.stored).toEqual([1]);
    expect(errors[0].message).toContain('did not answer within 1000 ms');
  });

  test('a wait that the server asks for holds for a flush too, which ends early if it cannot outlast it', async () => {
    const { queue, server, add } = setUp(() => ({ status: 'retry', reason: 'busy', after: '30s' }));
    add([1]);
    await queue.flush(5000);
    server.answer = () => undefined;
    await queue.flush(5000);
    const patient = queue.flush(60_000);
    await advance(30_000);
    await patient;
    expect(server.times).toEqual([0, 30_000]);
  });

  test('a refused item costs only itself', async () => {
    const { queue, server, add, errors } = setUp((batch) => batch.includes(37) && { status: 'refused', reason: 'bad' });
    add(range(0, 100));
    await queue.flush(1000);
    expect(server.stored).toEqual([...range(0, 37), ...range(38, 100)]);
    expect(server.batches.length).toBeLessThanOrEqual(15);
    expect(queue.stats).toEqual({ delivered: 99, queued: 0, dropped: 1, retries: 0 });
    expect(messages(errors)).toEqual(['Test: Dropped 1 item: bad']);
  });

  test('a partly taken batch is not sent again', async () => {
    const { queue, server, add, errors } = setUp(() => ({ status: 'partial', dropped: 2, reason: 'old' }));
    add(range(0, 5));
    await queue.flush(1000);
    expect(server.batches).toHaveLength(1);
    expect(queue.stats).toMatchObject({ delivered: 3, dropped: 2 });
    expect(messages(errors)).toEqual(['Test: Dropped 2 items: old']);
  });

  test('secrets are blanked out of reports', async () => {
    const { add, errors } = setUp(() => Promise.reject(new Error('nope: x(a+b)cdx, p')), { secrets: ['(a+b)cd', 'p'] });
    add([1]);
    await advance(100);
    expect(errors[0].message).toMatch(/: nope: x\*\*\*x, \*\*\*$/);
  });
});

describe('items that pack several', () => {
  const countOf = (text) => text.length;

  test('count as that many in batches, limits, stats and reports', async () => {
    const { queue, server, add, errors } = setUp(
      (batch) => batch.includes('xx') && { status: 'refused', reason: 'bad' },
      {
        countOf,
        limit: 10,
        batchSize: 5,
      },
    );
    add(['aaa', 'bbb', 'xx', 'cccc']);
    expect(queue.stats).toMatchObject({ queued: 9, dropped: 3 });
    await queue.flush(1000);
    expect(server.batches).toEqual([['bbb', 'xx'], ['bbb'], ['xx'], ['cccc']]);
    expect(queue.stats).toEqual({ delivered: 7, queued: 0, dropped: 5, retries: 0 });
    expect(messages(errors)).toContain('Test: Dropped 2 items: bad');
  });

  test.each([
    [{ status: 'unfinished' }, { delivered: 7, dropped: 0, retries: 0 }],
    [
      { status: 'retry', reason: 'busy' },
      { delivered: 7, dropped: 0, retries: 1 },
    ],
    [
      { status: 'partial', reason: 'old', dropped: 2 },
      { delivered: 5, dropped: 2, retries: 0 },
    ],
  ])('after %j, only the rest is sent again, ahead of what came later', async (outcome, stats) => {
    const answer = ([first]) => first === 'abcdef' && (queue.add('g'), { ...outcome, rest: ['d', 'ef'] });
    const { queue, server } = setUp(answer, { countOf });
    queue.add('abcdef');
    await advance(1000);
    expect(server.batches).toEqual([['abcdef'], ['d', 'ef', 'g']]);
    expect(queue.stats).toEqual({ ...stats, queued: 0 });
  });
});

test('a send belongs to no request, whichever one added the item or flushed', async () => {
  vi.useRealTimers();
  const request = new AsyncLocalStorage();
  const seen = [];
  const { queue } = setUp(() => void seen.push(request.getStore()));
  request.run('adds', () => queue.add(1));
  await vi.waitFor(() => expect(seen).toHaveLength(1), 30_000);
  await request.run('flushes', () => (queue.add(2), queue.flush(30_000)));
  expect(seen).toEqual([undefined, undefined]);
});

describe('the limit', () => {
  test('drops the oldest, and reports how many once the server is back', async () => {
    const { queue, server, add, errors } = setUp(down, { limit: 10 });
    add(range(0, 8));
    await advance(100);
    add(range(8, 25));
    expect(queue.stats).toMatchObject({ queued: 10, dropped: 15 });
    server.answer = () => undefined;
    await queue.flush(1000);
    expect(server.stored).toEqual(range(15, 25));
    expect(errors.map((error) => error.code)).toEqual(['VIBE_DELIVERY_FAILED', 'VIBE_QUEUE_FULL', 'VIBE_DATA_LOST']);
    expect(errors[2].message).toContain('Lost 15 items');
  });

  test('holds in bytes too', () => {
    const { queue, add } = setUp(down, { bytes: { of: (text) => text.length, limit: 5, batchSize: 5 } });
    add(['aa', 'bb', 'cc']);
    expect(queue.stats).toMatchObject({ queued: 2, dropped: 1 });
  });
});

describe('flushing and closing', () => {
  test('a flush does not wait for what is added after it', async () => {
    const { queue, server } = setUp(([item]) => queue.add(item + 1));
    queue.add(0);
    await queue.flush(1000);
    expect(server.stored).toEqual([0]);
  });

  test('a flush waits for the send under way, and does not repeat it', async () => {
    const { queue, server, add } = setUp(() => new Promise((resolve) => setTimeout(resolve, 500)));
    add([1]);
    await advance(200);
    add([2]);
    const flushes = Promise.all([queue.flush(5000), queue.close(5000)]);
    await advance(900);
    await flushes;
    expect(server.batches).toEqual([[1], [2]]);
    expect(queue.stats).toMatchObject({ delivered: 2, dropped: 0 });
  });

  test('a flush that runs out of time keeps the items, and says so', async () => {
    const { queue, add, errors } = setUp(never);
    add([1]);
    await Promise.all([queue.flush(1000), advance(1010)]);
    expect(queue.stats).toMatchObject({ queued: 1, dropped: 0 });
    expect(errors.map((error) => error.code)).toEqual(['VIBE_FLUSH_INCOMPLETE']);
  });

  test('closing gives up at the deadline, with one report of all that was lost', async () => {
    const { queue, server, add, errors } = setUp(never, { limit: 10 });
    add(range(0, 25));
    await Promise.all([queue.flush(1000).then(() => queue.close(0)), advance(60_000)]);
    expect(server.signals.map((signal) => signal.aborted)).toEqual([true]);
    expect(queue.stats).toEqual({ delivered: 0, queued: 0, dropped: 25, retries: 0 });
    expect(errors.map((error) => error.code)).toEqual(['VIBE_QUEUE_FULL', 'VIBE_FLUSH_INCOMPLETE', 'VIBE_DATA_LOST']);
    expect(errors[2].message).toContain("lost 25 items (15 to the queue's limit, 10 at the deadline)");

    queue.add(25);
    expect(queue.stats.dropped).toBe(26);
    expect(errors[3].message).toContain('after closing');
  });
});

test('whatever the server does, each item is counted once, and arrives at most once and in order', async () => {
  const answers = {
    up: () => undefined,
    slow: () => new Promise((resolve) => setTimeout(resolve, 300)),
    small: (batch) => batch.length > 2 && { status: 'refused', reason: 'too large' },
    picky: (batch) => batch.some((item) => item % 7 === 0) && { status: 'refused', reason: 'bad' },
    down,
    never,
  };
  const step = fc.record({
    answer: fc.constantFrom(...Object.keys(answers)),
    items: fc.nat(30),
    wait: fc.nat(1500),
    flush: fc.boolean(),
  });
  const property = fc.asyncProperty(fc.array(step), fc.integer({ min: 1, max: 60 }), async (steps, limit) => {
    const { queue, server, add, errors } = setUp(undefined, { limit, batchSize: 8, sendTimeout: 1000 });
    let added = 0;
    for (const { answer, items, wait, flush } of steps) {
      server.answer = answers[answer];
      add(range(added, (added += items)));
      if (flush) void queue.flush(500);
      await advance(wait);
      const { delivered, queued, dropped } = queue.stats;
      expect(delivered + queued + dropped).toBe(added);
      expect(queued).toBeLessThanOrEqual(limit);
    }
    server.answer = answers.up;
    await advance(20_000);
    expect(queue.stats).toMatchObject({ delivered: server.stored.length, queued: 0 });
    expect(server.stored).toEqual([...new Set(server.stored)].sort((a, b) => a - b));
    const reported = messages(errors).map((text) => Number(/(?:Dropped|Lost) (\d+)/.exec(text)?.[1] ?? 0));
    expect(reported.reduce((sum, count) => sum + count, 0)).toBe(queue.stats.dropped);
  });
  await fc.assert(property);
});
