export { ClusterBackend, type ClusterBackendBuilder } from './builder.js';
