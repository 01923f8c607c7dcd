export { OtlpBackend, type OtlpBackendBuilder } from './builder.js';
export type { OtlpStats, OtlpTlsOptions } from './types.js';
