import { isRecorded } from '../backend/vibe-backend.js';
import { hasMethod, whenAnswered } from '../common/shape.js';
import { type OnOmission, toValue, type Value } from '../values/value.js';
import { reportError, textOf } from '../errors/report.js';
import { isFirstSlip } from '../errors/slips.js';
import { VibeError } from '../errors/vibe-error.js';
import { toSampledProbe, toShape } from '../probes/adapters.js';
import { FunctionProbe } from '../probes/probe.js';
import type { ProbeLike, Source } from '../probes/types.js';
import type { TimeSampler } from '../sampling/time-sampler.js';
import type { ObservableSampler, Sample, SampleFor } from '../sampling/types.js';
import type { Kind } from './kinds.js';

/** The object as backends get it. Whatever gives values gives plain ones, so no backend has to decide what they mean. */
export function prepare(object: unknown, kind: Kind, path: string): unknown {
  if (isRecorded(object) || kind === 'exportHistogram' || kind === 'exportEvents') return object;
  const sampler = kind === 'exportCheck' ? (object as { sampler?: unknown }).sampler : object;
  if (hasMethod(sampler, 'observe')) (sampler as unknown as ObservableSampler<unknown>).name ??= path;
  if (kind === 'exportCheck') return object;

  const onOmission: OnOmission = (keys, reason, cause) => {
    if (!isFirstSlip(onOmission, reason)) return;
    const part = keys.length > 0 ? `the key ${keys.join('.')}` : 'its value';
    const message = `${part} is left out, as ${reason}${cause === undefined ? '' : ` (${textOf(cause)})`}`;
    reportError(new VibeError('VIBE_INVALID_VALUE', message, { cause }), `The probe of ${path}`);
  };
  const plain = (reading: unknown): Value | undefined => toValue(reading, onOmission);
  if (kind === 'exportTimeSampler') return withPlainSamples(object as TimeSampler<unknown>, plain);
  if (kind === 'exportSampledProbe') return toSampledProbe(object as Source<unknown>).apply(plain);
  const probe = toShape(object as ProbeLike<unknown>);
  return new FunctionProbe(() => whenAnswered(probe.read(), plain), probe.monotonic === true);
}

/** A view, and not a derived sampler, so that it has at once the sample that was taken before the export. */
function withPlainSamples(sampler: TimeSampler<unknown>, plain: (reading: unknown) => Value | undefined) {
  const copies = new WeakMap<Sample<unknown>, Sample<Value> | undefined>();
  const copyOf = (sample: Sample<unknown> | undefined): Sample<Value> | undefined => {
    if (sample && !copies.has(sample)) {
      const value = plain(sample.value);
      copies.set(sample, value === undefined ? undefined : { time: sample.time, value });
    }
    return sample && copies.get(sample);
  };
  const { sampleFor } = sampler as { sampleFor?: SampleFor };
  const view: TimeSampler<Value> = {
    get lastSample() {
      return copyOf(sampler.lastSample);
    },
    get currentSample() {
      return copyOf(sampler.currentSample);
    },
    addListener: (listener) => sampler.addListener((sample) => copyOf(sample) && listener(copyOf(sample)!)),
    start: () => sampler.start(),
    sampleNow: (flush) => sampler.sampleNow(flush),
    apply: (operation) => sampler.apply(plain).apply(operation),
    applyResampling: (operation) => view.apply(operation),
  };
  return Object.assign(view, { sampleFor: sampleFor?.bind(sampler) });
}
