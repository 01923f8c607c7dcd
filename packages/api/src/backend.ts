// `@vibe/api/backend`: what the authors of backends and integrations need, and applications do not.

export { type ExportBacklog, isRecorded, type WorkerNotes } from './backend/vibe-backend.js';
export { BEFORE_FLUSH } from './exporting/before-flush.js';
export { handOver } from './exporting/root-scope.js';
export { counted } from './histograms/counted.js';
export type { HistogramCounts } from './histograms/distribution.js';
export { cellStart } from './histograms/layout.js';
export type { CountedHistogram } from './histograms/counted.js';
export type { Flush } from './sampling/flush.js';
export { isThenable } from './common/shape.js';
export { runtimeFigures } from './node/runtime-figures.js';
export { openPort, type Port, type PortOptions } from './serving/open-port.js';
export { inBackground } from './time/background.js';
export { after, settlesWithin } from './time/deadline.js';
