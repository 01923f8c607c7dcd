import { onError, Vibe } from '@vibe/api';
import { OtlpBackend } from '@vibe/backend-otlp';
import { onTestFinished, vi } from 'vitest';
import { startOtlpReceiver } from '../../../../test/support/otlp.ts';

export const eventually = (check) => vi.waitFor(check, { timeout: 45_000, interval: 50 });
export const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);

/** It samples only at the start and when flushed, and has time enough on a loaded machine. */
export const patientBuilder = () => OtlpBackend.builder().withInterval('3650d').withFlushTimeout('40s');

export async function receive(answer?, tls?) {
  const receiver = await startOtlpReceiver(answer, tls);
  onTestFinished(receiver.stop);
  return receiver;
}

let monotonicTime = Math.ceil(performance.now());
export const letPass = (milliseconds) => void (monotonicTime += milliseconds);

/**
 * A Vibe with this backend, and what is reported during the test. The monotonic clock stands still, or on a busy
 * machine a flush would yield midway, and an export's first sample would come on top of the flush's.
 */
export function monitor(backend) {
  performance.now = () => monotonicTime;
  onTestFinished(() => void delete performance.now);
  const errors = [];
  const listening = onError((error) => errors.push(error));
  const vibe = Vibe.builder().withBackend(backend).build();
  onTestFinished(() => vibe.destroy().finally(() => listening.release()));
  const add = (object, path, tags = {}) => vibe.export(object).at(path).withTags(tags).done().get();
  return { vibe, backend, errors, add };
}

export async function setUp({ answer = undefined, configure = (builder) => builder } = {}) {
  const receiver = await receive(answer);
  return { ...receiver, ...monitor(configure(patientBuilder().withUrl(receiver.url)).build()) };
}

export const asDeltas = (builder) => builder.withTemporality('delta');
