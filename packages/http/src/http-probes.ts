import { type Exportable, type Handle, handleOf, invalidArgument, type Vibe } from '@vibe/api';
import { ClientMetrics } from './client/client-metrics.js';
import { fetchSubscribers } from './client/fetch.js';
import { http1ClientSubscribers } from './client/http1.js';
import { http2ClientSubscribers } from './client/http2.js';
import { Audience, subscribe } from './common/channels.js';
import { ExportLife } from './common/export-life.js';
import { type HttpProbesOptions, toSettings } from './options.js';
import { fastifySubscribers } from './routes/fastify.js';
import type { Exchange } from './server/exchange.js';
import { http1Exchanges, http1ServerSubscribers } from './server/http1.js';
import { announceStream, http2Exchanges, http2ServerSubscribers } from './server/http2.js';
import { ServerMetrics } from './server/server-metrics.js';

const servers = new Audience<ServerMetrics>((audience) => ({
  ...http1ServerSubscribers(audience),
  ...http2ServerSubscribers(audience),
}));
const clients = new Audience<ClientMetrics>((audience) => ({
  ...http1ClientSubscribers(audience),
  ...fetchSubscribers(audience),
  ...http2ClientSubscribers(audience),
}));

// Fastify announces an application only as it is made, which is often before there is a Vibe to export to.
subscribe(fastifySubscribers(servers, announceStream));

/** Counted when it is read, since one of Vibe's mounted handlers claims a request only after it has begun. */
function countActive(metrics: ServerMetrics): number {
  const isCounted = (exchange: Exchange): boolean => !exchange.isOwn && exchange.audience.includes(metrics);
  return http1Exchanges().filter(isCounted).length + http2Exchanges().filter(isCounted).length;
}

function exportTo(vibe: Vibe, options: HttpProbesOptions = {}): Handle {
  if (typeof vibe?.export !== 'function') throw invalidArgument('What exportTo() is given', 'a built Vibe', vibe);
  const settings = toSettings(options);
  const held: Disposable[] = [];
  const handle = handleOf(() => held.forEach((each) => each[Symbol.dispose]()));
  const life = new ExportLife(handle);
  const add = (path: string, object: Exportable, description: string): void =>
    void held.push(vibe.export(object).at('http', path).withDescription(description).done());

  try {
    const server = new ServerMetrics(settings, life);
    const active = life.attachTo(() => countActive(server));
    add('server/active_requests', active, 'HTTP requests that are being served');
    add(
      'server/request/duration',
      server.durations,
      'Time from the arrival of an HTTP request to the end of its answer',
    );
    held.push(servers.join(server));
    if (settings.client) {
      const client = new ClientMetrics(settings, life);
      add('client/request/duration', client.durations, 'Time that an outgoing HTTP request took, with its answer');
      held.push(clients.join(client));
    }
  } catch (error) {
    handle.release();
    throw error;
  }
  return handle;
}

/** Probes of the HTTP requests that the process serves and makes. */
export const HttpProbes = {
  /**
   * Exports them under `http`, for every server and client, present and future. The handle removes them.
   * @example HttpProbes.exportTo(vibe, { ignore: (request) => request.url === '/health' })
   */
  exportTo,
};
