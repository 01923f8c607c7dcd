export { isGone, refuse, refuseMalformed, refuseUnfit, targetOf } from './http-rules.js';
export { serveHttp } from './serve-http.js';
export { notTheHub } from './not-the-hub.js';
