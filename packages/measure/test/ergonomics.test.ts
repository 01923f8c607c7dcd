import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { MeasureFactory } from '@vibe/measure';
import { expect, test } from 'vitest';
import { reportedErrors } from './support/helpers.ts';

test.each([true, false])('an async method that resolves to `this` gives the proxy (enabled: %s)', async (enabled) => {
  class Client {
    async connect() {
      return this;
    }
  }
  const proxy = new MeasureFactory({ enabled }).monitor(new Client());
  expect(await proxy.connect()).toBe(proxy);
});

test('a promise in place of a function is named as the mistake, and counts against no point', () => {
  const measure = new MeasureFactory();
  const errors = reportedErrors();
  const promise = Promise.resolve();
  expect([measure.time('a', promise), measure.time('a', promise)].every((result) => result === promise)).toBe(true);
  expect(errors).toEqual([expect.stringMatching(/must be a function, as in \(\) => work/)]);
  expect(measure.pointNames()).toEqual([]);
});

test('writeReport takes options with no format before them', async () => {
  const measure = new MeasureFactory();
  for (const name of ['wanted', 'other']) measure.start(name).stop();
  const stream = new PassThrough();
  const [report] = await Promise.all([text(stream), measure.writeReport(stream, { filter: ['wanted'] })]);
  expect(report).toMatch(/1 point at[^]*wanted/);
});
