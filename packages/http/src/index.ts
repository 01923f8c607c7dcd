export { HttpProbes } from './http-probes.js';
export type { HttpProbesOptions, ServedRequest } from './options.js';
export { hapiRoutes, honoRoutes, koaRoutes } from './routes/adapters.js';
export { setRoute } from './routes/routing.js';
export { watchHttp2 } from './server/http2.js';
