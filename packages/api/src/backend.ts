// `@vibe/api/backend`: what the authors of backends and integrations need, and applications do not.

export { isThenable } from './common/shape.js';
export * from './delivery/index.js';
export * from './node/index.js';
export * from './serving/index.js';
export { inBackground } from './time/background.js';
export { after, settlesWithin } from './time/deadline.js';
