export { testBackend } from './contract/test-backend.js';
export type { BackendFixture, BackendUnderTest, ExportKind, Received } from './contract/types.js';
export { MemoryBackend, type RecordedEvent, type RecordedSample } from './memory-backend.js';
