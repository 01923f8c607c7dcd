import { openPort, type Port, type PortOptions } from '@vibe/api/backend';
import { refuse, serveHttp } from '#internal/serving';
import type { Handler } from './types.js';

/** Node stays alive for a write that is under way, even on a socket that is unreferenced. */
const STALLED_CLIENT_MS = 2000;

export function serve(handler: Handler, options: Omit<PortOptions, 'name'>): Port {
  const server = serveHttp(process.getBuiltinModule('node:http').createServer(), (request, response) => {
    if (!/^\/metrics\/?(\?|$)/.test(request.url ?? '')) return refuse(response, 404, 'The metrics are at /metrics.');
    response.once('prefinish', () => response.setTimeout(STALLED_CLIENT_MS));
    handler(request, response);
  });
  return openPort(server, { name: 'The Prometheus backend', ...options });
}
