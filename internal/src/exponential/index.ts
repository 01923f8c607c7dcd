export { ExponentialBuckets, SCALE } from './buckets.js';
