export {
  InfluxDBBackend,
  type InfluxDBBackendBuilder,
  type InfluxDBStats,
  type InfluxDBV1Builder,
  type InfluxDBV2Builder,
  type InfluxDBV3Builder,
} from './backend.js';
export type { InfluxDBTlsOptions } from './tls-options.js';
