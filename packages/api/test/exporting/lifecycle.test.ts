import { Counter, Family, Vibe } from '@vibe/api';
import { expect, test, vi } from 'vitest';
import { advance, useFakeClock } from '../support/clock.js';
import { collectErrors, messages } from '../support/errors.js';

useFakeClock();

const never = () => new Promise(() => {});

function tracing(calls) {
  const slowly = (name) => async () => {
    await new Promise((resolve) => setTimeout(resolve, 10));
    calls.push(name);
  };
  return {
    start: slowly('start'),
    exportProbe: () => (calls.push('export'), { release: () => calls.push('release') }),
    flush: slowly('flush'),
    close: slowly('close'),
  };
}

test('destroy waits for the start, flushes, releases and closes, once', async () => {
  const calls = [];
  const vibe = Vibe.builder().withBackend(tracing(calls)).build();
  vibe
    .export(() => 1)
    .at('x')
    .done();
  await Promise.all([vibe.destroy(), vibe.destroy(), vibe.flush(), advance(100)]);
  await vibe.flush();
  expect(calls).toEqual(['export', 'start', 'flush', 'release', 'close']);
  expect(vi.getTimerCount()).toBe(0);
});

test('a destroy from within the last flush closes nothing twice', async () => {
  const backend = { flush: () => void vibe.destroy(), close: vi.fn() };
  const vibe = Vibe.builder().withBackend(backend).build();
  await vibe.destroy();
  expect(backend.close).toHaveBeenCalledOnce();
});

test.each([
  [
    'throws',
    (cause) => () => {
      throw cause;
    },
  ],
  ['rejects', (cause) => () => Promise.reject(cause)],
])('a backend that %s everywhere is reported by name, and stops no other', async (_, failing) => {
  const errors = collectErrors();
  const cause = new Error('port in use');
  const fail = failing(cause);
  const calls = [];
  const broken = { name: 'Broken', start: fail, exportProbe: fail, flush: fail, close: fail };
  const vibe = Vibe.builder()
    .withBackend(broken)
    .withBackend({ exportProbe: () => ({ release: fail }) })
    .withBackend(tracing(calls))
    .build();
  vibe
    .export(() => 1)
    .at('x')
    .done();
  await expect(vibe.ready()).rejects.toBe(cause);
  await Promise.all([vibe.destroy(), advance(100)]);
  expect(calls).toHaveLength(5);
  expect(messages(errors).sort()).toEqual(
    ['A backend, removing x', 'Broken, closing', 'Broken, exporting x', 'Broken, flushing', 'Broken, starting'].map(
      (source) => `${source}: port in use`,
    ),
  );
});

test.each([
  [{ start: never }, 6000],
  [{ flush: never, close: never }, 6000],
  [{ flush: never, close: never, flushTimeout: '20s' }, 21_000],
])('destroy gives up on %o within %d ms, and says so', async (backend, deadline) => {
  const errors = collectErrors();
  const done = vi.fn();
  void Vibe.builder().withBackend(backend).build().destroy().then(done);
  await advance(deadline - 1000);
  expect(done).not.toHaveBeenCalled();
  await advance(1000);
  expect(done).toHaveBeenCalled();
  expect(errors[0].code).toBe('VIBE_TIMEOUT');
});

test('a backend that two Vibes share is started by the first and closed by the last', async () => {
  const backend = { start: vi.fn(), close: vi.fn() };
  const [first, second] = [0, 1].map(() => Vibe.builder().withBackend(backend).build());
  await first.destroy();
  expect(backend.close).not.toHaveBeenCalled();
  await second.destroy();
  expect([backend.start.mock.calls.length, backend.close.mock.calls.length]).toEqual([1, 1]);
});

test('the backends close only after a scope that is being destroyed has let go', async () => {
  const calls = [];
  // Each release uses up a time slice.
  const release = () => calls.push('release') && vi.advanceTimersByTime(5);
  const vibe = Vibe.builder()
    .withBackend({ exportProbe: () => ({ release }), close: () => void calls.push('close') })
    .build();
  const scope = vibe.scope('a');
  const family = scope
    .export(Family.of(['id'], () => new Counter()))
    .at('x')
    .done()
    .get();
  for (const id of [1, 2, 3]) family.with({ id });
  void scope.destroy();
  await vibe.destroy();
  expect(calls).toEqual(['release', 'release', 'release', 'close']);
});
