import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { onError } from '@vibe/api';
import { MeasureFactory } from '@vibe/measure';
import fc from 'fast-check';
import { onTestFinished, vi } from 'vitest';

export function newFactory(options = {}) {
  const factory = new MeasureFactory({ applicationName: 'Shop', ...options });
  onTestFinished(() => factory.close());
  return factory;
}

export function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'vibe-measure-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** The messages of the failures that Vibe contains during this test. */
export function reportedErrors() {
  const messages: string[] = [];
  const handle = onError((error) => void messages.push(error.message));
  onTestFinished(() => handle.release());
  return messages;
}

/** Records exact timings. */
export function record(factory, name, ...durations) {
  for (const duration of durations) {
    using _ = factory.onMeasure((timing) => (timing.duration = duration));
    factory.start(name).stop();
  }
}

/** Freezes the clock, and returns a function that moves it. */
export function manualClock() {
  let now = performance.now() | 0;
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => spy.mockRestore());
  return (milliseconds) => void (now += milliseconds);
}

export const rowsOf = (factory, options = {}) => JSON.parse(factory.report('json', options)).points;

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });

export async function savedXml(factory) {
  const stream = new PassThrough();
  const [xml] = await Promise.all([text(stream), factory.save(stream)]);
  return xml;
}

export const streamOf = (...chunks) => Readable.from(chunks.map((chunk) => Buffer.from(chunk)));

export const AWKWARD_TEXTS = [
  ...['', ' ', '  leading', 'trailing ', '007', '1e3', 'true', '__proto__', 'constructor', '=1+1', "'"],
  ...['<b a="1">&amp;</b>', ']]>', '</script>', 'a\r\nb\rc\n', '\t', '\0\x01\x1b[31m\x7f\x85', '\\u0041\\', '\ud800'],
  ...['\udc00x\ud800', '\ufeff', '\ufffd\ufffe\uffff', '\u2028', 'größe', '注文', '🙂'],
];

const anyCodeUnit = fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code));

export const anyText = fc.oneof(
  fc.string(),
  fc.string({ unit: anyCodeUnit }),
  fc.string({ unit: fc.constantFrom(...AWKWARD_TEXTS), maxLength: 3 }),
);
