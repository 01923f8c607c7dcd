export { PrometheusBackend, type PrometheusBackendBuilder } from './builder.js';
