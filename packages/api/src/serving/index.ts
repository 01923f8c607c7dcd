export { isGone, refuse, refuseMalformed, refuseUnfit, targetOf } from './http-rules.js';
export { openPort, type Port, type PortOptions } from './open-port.js';
export { serveHttp } from './serve-http.js';
