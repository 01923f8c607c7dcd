export { InfluxDBBackend, type InfluxDBStats } from './backend.js';
export type { InfluxDBBackendBuilder, InfluxDBV1Builder, InfluxDBV2Builder } from './builder.js';
export type { InfluxDBTlsOptions } from './settings.js';
