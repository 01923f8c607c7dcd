import { measure, MeasureFactory } from '@vibe/measure';
import { describe, expect, test } from 'vitest';
import { runScript } from '../../../test/support/child.ts';
import { manualClock, newFactory, record, reportedErrors } from './support/helpers.ts';

describe('a point', () => {
  test('has the figures of its timings', () => {
    const factory = newFactory();
    const before = Date.now();
    record(factory, 'query', 2, 4, 4, 4, 5, 5, 7, 9);
    const figures = factory.point('query').read();
    expect(figures).toMatchObject({ accessCount: 8, total: 40, average: 5, min: 2, max: 9, deviation: 2, p99: 9 });
    expect(figures.p50).toBeCloseTo(4, 1);
    expect(figures.lastActivation).toBeGreaterThanOrEqual(before - 2);
    expect(figures.lastActivation).toBeLessThanOrEqual(Date.now() + 2);
  });

  test('invents no values before its first timing', () => {
    const counts = { accessCount: 0, total: 0, active: 0, maxActive: 0, deathCount: 0, exceptionCount: 0 };
    expect(newFactory().point('new').read()).toStrictEqual({ ...counts, exceptions: [] });
  });

  test('keeps its priority, user data and open monitors through a reset', () => {
    const factory = newFactory();
    const point = Object.assign(factory.point('a'), { priority: 3, userData: { team: 'shop' } });
    record(factory, 'a', 5);
    factory.start('a').fail(new Error('no'));
    const open = factory.start('a');
    point.reset();
    expect(point.read()).toMatchObject({ accessCount: 0, exceptionCount: 0, exceptions: [], active: 1, maxActive: 1 });
    open.stop();
    expect(point.read()).toMatchObject({ accessCount: 1, active: 0 });
    expect([point.priority, point.userData]).toEqual([3, { team: 'shop' }]);
  });

  test('belongs to one factory', () => {
    record(measure, 'shared', 1);
    expect(measure.point('shared')).toBe(measure.point('shared'));
    expect(new MeasureFactory().pointNames()).toEqual([]);
  });

  test('takes user data whole or by key, and keeps the old when the new is refused', () => {
    const errors = reportedErrors();
    const point = newFactory().point('a');
    point.userData = { team: 'shop', old: 1 };
    const held = point.userData;
    held.tags = ['a'];
    delete held.old;
    held.huge = 'x'.repeat(5000);
    held.big = 1n;
    point.userData = new Map();
    expect(point.userData).toEqual({ team: 'shop', tags: ['a'] });
    expect(held).toEqual(point.userData);
    expect(errors).toEqual(
      [/may take 4096 characters/, /BigInt/, /plain object/].map((text) => expect.stringMatching(text)),
    );
  });

  test('is shared by all new names past the limit', () => {
    const errors = reportedErrors();
    const factory = newFactory({ limit: 2 });
    for (const name of 'abcdea') record(factory, name, 1);
    expect(factory.pointNames()).toEqual(['a', 'b', '__overflow__']);
    expect(factory.point('__overflow__').read().accessCount).toBe(3);
    expect(errors).toEqual([expect.stringContaining('the limit of 2 is reached')]);
  });
});

describe('a monitor', () => {
  test('counts once, however often it is ended', () => {
    const advance = manualClock();
    const factory = newFactory();
    {
      using monitor = factory.start('a');
      advance(25);
      expect(monitor.stop()).toBe(25);
      advance(25);
      monitor.fail(new Error('late'));
    }
    expect(factory.point('a').read()).toMatchObject({ accessCount: 1, total: 25, exceptionCount: 0, active: 0 });
  });

  test('is active until it ends, in any order', () => {
    const factory = newFactory();
    const monitors = Array.from({ length: 5000 }, () => factory.start('a'));
    expect(factory.point('a').read()).toMatchObject({ active: 5000, accessCount: 0 });
    for (let i = 0; i < 5000; i++) monitors[(i * 7) % 5000].stop();
    expect(factory.point('a').read()).toMatchObject({ active: 0, maxActive: 5000, accessCount: 5000 });
  });

  test('that fails counts as an exception alone', () => {
    const factory = newFactory();
    for (let i = 1; i <= 7; i++) factory.start('a').fail(new TypeError(`no ${i}`));
    const { exceptions, ...figures } = factory.point('a').read();
    expect(figures).toMatchObject({ accessCount: 0, exceptionCount: 7, active: 0 });
    expect(exceptions.map(({ message }) => message)).toEqual(['no 3', 'no 4', 'no 5', 'no 6', 'no 7']);
    expect(exceptions[0]).toMatchObject({ name: 'TypeError', stack: expect.stringContaining('points.test.ts') });
  });

  test('takes any name and any failure without throwing', () => {
    const factory = newFactory();
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    for (const thrown of [undefined, 'text', { code: 7 }, proxy, new Error('x'.repeat(9999))])
      factory.start(404).fail(thrown);
    const { exceptions } = factory.point('404').read();
    const messages = ['', 'text', '{ code: 7 }', 'It cannot be read', `${'x'.repeat(999)}…`];
    expect(exceptions.map(({ message }) => message)).toEqual(messages);
    expect(exceptions[4].stack).toHaveLength(4000);
  });

  test.each([
    [0, []],
    [1, [{ time: expect.any(Number), name: 'Error', message: 'no' }]],
    [2, [{ time: expect.any(Number), name: 'Error', message: 'no', stack: expect.any(String) }]],
  ])('keeps of an exception what level %i asks for', (exceptionHandling, exceptions) => {
    const factory = newFactory({ exceptionHandling });
    factory.start('a').fail(new Error('no'));
    expect(factory.point('a').read()).toEqual(expect.objectContaining({ exceptionCount: 1, exceptions }));
  });

  test('that is collected while open is dead, as is a promise that can never settle', async () => {
    const { stdout, stderr } = await runScript(
      `import { measure } from '@vibe/measure';
       import { setTimeout } from 'node:timers/promises';
       const held = measure.start('a');
       let late = measure.start('a');
       (() => { measure.start('a'); measure.start('a').stop(); measure.time('a', () => new Promise(() => {})); })();
       const deaths = async (count) => { while (measure.point('a').read().deathCount < count) gc(), await setTimeout(10); };
       await deaths(2);
       late.stop();
       late = void measure.start('a');
       await deaths(3);
       console.log(JSON.stringify(measure.point('a').read()));
       held.stop();`,
      { flags: ['--expose-gc'] },
    );
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toMatchObject({ deathCount: 3, active: 1, accessCount: 2 });
  });
});

describe('time()', () => {
  test('times a call, a promise and a thenable to their end', async () => {
    const advance = manualClock();
    const factory = newFactory();
    expect(factory.time('a', () => (advance(1), 'now'))).toBe('now');
    expect(await factory.time('a', () => Promise.resolve().then(() => (advance(2), 'later')))).toBe('later');
    expect(await factory.time('a', () => ({ then: (resolve) => (advance(4), resolve('rows')) }))).toBe('rows');
    expect(factory.point('a').read()).toMatchObject({ accessCount: 3, total: 7, active: 0 });
  });

  test('times a throw and a rejection, counts them and passes them on', async () => {
    const factory = newFactory();
    const error = new Error('no');
    const fail = () => {
      throw error;
    };
    expect(() => factory.time('a', fail)).toThrow(error);
    await expect(factory.time('a', async () => fail())).rejects.toBe(error);
    expect(factory.point('a').read()).toMatchObject({ accessCount: 2, exceptionCount: 2, active: 0 });
  });

  test('gives a promise for a thenable while it is off, too', async () => {
    const result = newFactory({ enabled: false }).time('a', () => ({ then: (resolve) => resolve(1) }));
    expect(result).toBeInstanceOf(Promise);
    expect(await result).toBe(1);
  });
});

describe('the switches', () => {
  test('give one shared monitor that does nothing, and make no point', () => {
    const factory = newFactory();
    const open = factory.start('open');
    factory.enabled = false;
    const idle = factory.start('a');
    expect(idle.stop()).toBeUndefined();
    open.stop();
    Object.assign(factory, { enabled: true, priority: 1 });
    expect(factory.start('b')).toBe(idle);
    Object.assign(factory, { priority: 0, filter: /^db/ });
    expect(factory.start('c')).toBe(idle);
    expect(factory.pointNames()).toEqual(['open']);
    expect(factory.point('open').read().accessCount).toBe(1);
  });

  test('follow a change of either priority, and of the filter', () => {
    const factory = newFactory();
    const isMeasured = () => factory.start('db.query').stop() !== undefined;
    const after = (target, change) => (Object.assign(target, change), isMeasured());
    expect(after(factory, { priority: 2 })).toBe(false);
    expect(after(factory.point('db.query'), { priority: 2 })).toBe(true);
    expect(after(factory, { filter: ['other'] })).toBe(false);
    expect([after(factory, { filter: /^db/g }), isMeasured()]).toEqual([true, true]);
    expect(after(factory, { filter: () => false })).toBe(false);
    expect(after(factory, { filter: undefined })).toBe(true);
  });

  test('refuse a wrong value by name', () => {
    const factory = newFactory();
    expect(() => (factory.enabled = 'false')).toThrow("enabled must be true or false, but is 'false'");
    expect(() => (factory.point('a').priority = NaN)).toThrow('must be a finite number');
    expect(() => new MeasureFactory({ enable: true })).toThrow(/must be one of enabled, .* but is 'enable'/);
  });
});

describe('onMeasure', () => {
  test('sees each timing before it is added, and may change it, until released', () => {
    const advance = manualClock();
    const factory = newFactory();
    const seen = [];
    const doubling = factory.onMeasure((timing) => (timing.duration *= 2));
    factory.onMeasure(({ name, duration }) => seen.push([name, duration, factory.point(name).read().accessCount]));
    factory.time('a', () => advance(3));
    doubling.release();
    factory.time('a', () => advance(3));
    expect(seen).toEqual([
      ['a', 6, 0],
      ['a', 3, 1],
    ]);
    expect(factory.point('a').read().total).toBe(9);
  });

  test('that fails, or itself measures, does no harm', () => {
    const errors = reportedErrors();
    const advance = manualClock();
    const factory = newFactory();
    factory.onMeasure(() => JSON.parse('{'));
    factory.onMeasure((timing) => (timing.duration = -1));
    factory.onMeasure(() => factory.start('inner').stop());
    factory.time('a', () => advance(3));
    expect(factory.point('a').read().total).toBe(3);
    expect(factory.point('inner').read().accessCount).toBe(1);
    expect(errors).toEqual([expect.stringContaining('JSON'), expect.stringContaining('but is -1')]);
  });
});
