/// <reference lib="esnext.disposable" preserve="true" />

export type { Duration } from './time/duration.js';
export type { Handle } from './common/handle.js';
export type { Tags } from './values/tags.js';
export type { Snapshot, Value } from './values/value.js';
export { onError } from './errors/report.js';
export { VibeError } from './errors/vibe-error.js';

export type { LoadAverage } from './node/cpu.js';
export type { EventLoopDelay } from './node/event-loop.js';
export type { GarbageCollection, Memory } from './node/memory.js';
export { NodeProbes } from './node/node-probes.js';
export { Counter } from './probes/counter.js';
export { Gauge } from './probes/gauge.js';
export { Probe } from './probes/probe.js';
export { SampledProbe } from './probes/sampled-probe.js';
export type { Sampler } from './probes/types.js';
export type { SyncProbe } from './probes/probe.js';
export type { SyncSampledProbe } from './probes/sampled-probe.js';

export { Average, Range, Sum } from './operations/aggregates.js';
export { Change } from './operations/change.js';
export { type Condition, Conditions } from './operations/conditions.js';
export type { Operation } from './operations/operation.js';
export { Scale } from './operations/scale.js';

export { TimeSampler, type TimeSamplerBuilder } from './sampling/time-sampler.js';
export type { Sample } from './sampling/types.js';

export type { HistogramBuilder } from './histograms/builder.js';
export { Histogram } from './histograms/histogram.js';
export type { HistogramSnapshot } from './histograms/snapshot.js';
export type { HistogramState } from './histograms/state.js';
export { Stopwatch } from './histograms/stopwatch.js';
export { Timer } from './histograms/timer.js';

export { Family } from './families/family.js';

export { Check } from './checks/check.js';
export type { CheckBuilder } from './checks/check.js';
export type { CheckEvent } from './checks/check-event.js';
export { Events, type EventsBuilder, type VibeEvent } from './events/events.js';
export { EventSeverity } from './events/severity.js';

export type { Export, Exportable, ExportBuilder } from './exporting/types.js';
export type { VibeBuilder } from './exporting/vibe.js';
export { Vibe } from './exporting/vibe.js';

// For the authors of backends.
export { toCheckEvent } from './backend/check-events.js';
export type { Writer } from './backend/feed.js';
export { listen, type Listening } from './serving/listen.js';
export { type EventKind, PushBackend, type PushBackendOptions, type SampleKind } from './backend/push-backend.js';
export type { BackendHandle, Target, VibeBackend } from './backend/vibe-backend.js';
export { toMilliseconds } from './time/duration.js';
export { handleOf } from './common/handle.js';
export { flatten } from './values/value.js';
export { DeliveryQueue } from './delivery/delivery-queue.js';
export type { DeliveryOutcome, DeliveryQueueOptions, DeliveryStats } from './delivery/types.js';
export { reportError } from './errors/report.js';
export { invalid as invalidArgument } from './errors/vibe-error.js';
export { TimeSlice } from './time/time-slice.js';
