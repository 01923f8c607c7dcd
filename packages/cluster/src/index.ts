export { ClusterBackend, type ClusterBackendBuilder } from './builder.js';
export type { CombineRule } from './settings.js';
