import { Counter, Events, Family, Vibe } from '@vibe/api';
import { MemoryBackend, testBackend } from '@vibe/backend-testkit';
import { describe, expect, test } from 'vitest';

describe('the contract', () => {
  testBackend(test, {
    setUp() {
      const memory = new MemoryBackend();
      return { createBackend: () => memory, received: () => [...memory.samples, ...memory.events] };
    },
  });
});

test('a test finds values by path and tags, and events in order', async () => {
  const memory = new MemoryBackend();
  await using vibe = Vibe.builder().withBackend(memory).withTags({ service: 'shop' }).build();
  const responses = vibe
    .export(Family.of(['status'], () => new Counter()))
    .at('responses')
    .done()
    .get();
  vibe.export(Events.builder().build()).at('orders').done().get().register('placed');
  responses.with({ status: 200 }).increase(3);
  responses.with({ status: 500 }).increase();
  await vibe.flush();

  expect(memory.lastValue('responses', { status: 200 })).toBe(3);
  expect(memory.lastValue('responses', { status: 404 })).toBeUndefined();
  expect(memory.events).toMatchObject([{ path: 'orders', message: 'placed', tags: { service: 'shop' } }]);
  memory.clear();
  expect([memory.samples, memory.events]).toEqual([[], []]);
});

test('a sample keeps the value it had, though the probe reuses its object', async () => {
  const memory = new MemoryBackend();
  await using vibe = Vibe.builder().withBackend(memory).build();
  const pool = { size: 1 };
  vibe
    .export(() => pool)
    .at('pool')
    .done();
  await vibe.flush();
  pool.size = 2;
  expect(memory.lastValue('pool')).toEqual({ size: 1 });
});
