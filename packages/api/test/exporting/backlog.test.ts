import { Counter, Events, Family, Timer, Vibe } from '@vibe/api';
import { MemoryBackend } from '@vibe/backend-testkit';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { collectErrors } from '../support/errors.js';

const MANY = 1000;

/** Refuses a series that it has already, as real backends do. */
class Holder {
  live = new Map();
  exportProbe({ tags }, probe) {
    const key = JSON.stringify(tags);
    if (this.live.has(key)) throw new Error(`${key} came twice`);
    this.live.set(key, probe);
    return { release: () => this.live.delete(key) };
  }
}

class PatientHolder extends Holder {
  acceptBacklog(backlog) {
    this.backlog = backlog;
  }
}

function filled(create = () => new Counter()) {
  const family = Family.of(['n'], create);
  for (let n = 0; n < MANY; n++) family.with({ n });
  return family;
}

test('a burst of members reaches a backend that accepts a backlog a moment late, or when it asks', async () => {
  const backend = new PatientHolder();
  await using vibe = Vibe.builder().withBackend(backend).build();
  const exported = vibe.export(filled()).at('x').done();
  expect(backend.live.size).toBeLessThan(MANY);
  await vi.waitFor(() => expect(backend.live.size).toBe(MANY), 10_000);
  exported.remove();
  expect(backend.live.size).toBeGreaterThan(0);
  backend.backlog.catchUpNow();
  expect(backend.live.size).toBe(0);
});

test('a backend that does not accept one hears of every member at once', async () => {
  const backend = new Holder();
  await using vibe = Vibe.builder().withBackend(backend).withBackend(new PatientHolder()).build();
  const family = vibe.export(filled()).at('x').done().get();
  expect(backend.live.size).toBe(MANY);
  family.clear();
  expect(backend.live.size).toBe(0);
});

test('nothing is lost of members that come and go within a burst', async () => {
  const memory = new MemoryBackend();
  const vibe = Vibe.builder().withBackend(memory).build();
  const timers = vibe
    .export(Family.of(['n'], () => Timer.builder().build()))
    .at('timers')
    .done()
    .get();
  const events = vibe
    .export(Family.of(['n'], () => Events.builder().build()))
    .at('events')
    .done()
    .get();
  for (let n = 0; n < MANY; n++) {
    timers.with({ n: n % 7 }).record(1);
    timers.remove({ n: n % 7 });
    events.with({ n }).register('x');
  }
  await vibe.destroy();
  expect([memory.samples.reduce((sum, { value }) => sum + value.samples, 0), memory.events.length]).toEqual([
    MANY,
    MANY,
  ]);
});

test('after any changes, a backend that has caught up has exactly the members that are exported', async () => {
  const errors = collectErrors();
  const step = fc.record({
    action: fc.constantFrom('add', 'add', 'remove', 'clear', 'export', 'unexport', 'yield'),
    which: fc.nat(1),
    from: fc.nat(200),
    count: fc.nat(200),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 25, size: 'max' }), async (steps) => {
      const backend = new PatientHolder();
      await using vibe = Vibe.builder().withBackend(backend).build();
      const families = [0, 1].map(() => Family.of(['n'], () => new Counter()));
      const exports = [];
      for (const { action, which, from, count } of steps) {
        const family = families[which];
        for (let n = from; n < from + count && action === 'add'; n++) family.with({ n });
        for (let n = from; n < from + count && action === 'remove'; n++) family.remove({ n });
        if (action === 'clear') family.clear();
        if (action === 'export') exports[which] ??= vibe.export(family).at('x').withTags({ which }).done();
        if (action === 'unexport') exports[which] = exports[which]?.remove();
        if (action === 'yield') await new Promise(setImmediate);
      }
      await backend.backlog.catchUp();
      const expected = families.flatMap((family, which) =>
        exports[which] ? [...family].map(([, member]) => member) : [],
      );
      const live = new Set(backend.live.values());
      expect([live.size, expected.every((member) => live.has(member)), errors]).toEqual([expected.length, true, []]);
    }),
    { numRuns: 60 },
  );
});
