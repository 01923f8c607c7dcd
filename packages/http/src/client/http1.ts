import type { ClientRequest, IncomingMessage } from 'node:http';
import { type Audience, guarded, type Subscribers } from '../common/channels.js';
import { ABORTED } from '../common/conventions.js';
import { isOwn } from '../common/own.js';
import { Call, errorTypeOf, hostOf } from './call.js';
import type { ClientMetrics, Host } from './client-metrics.js';

type Request = ClientRequest & {
  readonly agent?: { readonly options?: { proxyEnv?: unknown } };
  readonly res?: Response | null;
};
type Response = IncomingMessage & { readonly req: Request; readonly upgrade?: boolean };

class Http1Call extends Call {
  answeredAt: number | undefined;
  /** The port that was connected to, or tried. */
  remotePort: number | undefined;
}

const calls = new WeakMap<Request, Http1Call>();

/**
 * A request has no `port`. Its socket has, unless it leads to a proxy or was never connected. The Host header has too,
 * but a reverse proxy passes on whatever its client wrote there, under the name `host`. Node spells its own `Host`.
 */
function hostOfRequest(request: Request, { remotePort }: Http1Call): Host {
  const address = request.host.toLowerCase();
  if (remotePort !== undefined && isDirect(request)) return { address, port: remotePort };
  const named = hostOf(String(request.getHeader('host') ?? ''), request.protocol);
  const isNodes = named.address === address && request.getRawHeaderNames().includes('Host');
  return isNodes ? named : { address, port: remotePort ?? '' };
}

/** The agents that use a proxy are of other classes, but for Node's own with `proxyEnv`. */
const isDirect = ({ agent }: Request): boolean => agent?.constructor.name === 'Agent' && !agent.options?.proxyEnv;

function end(request: Request, failure?: string, endedAt?: number): void {
  const call = calls.get(request);
  call?.end(request.method, hostOfRequest(request, call), failure, endedAt);
}

const endIfComplete = guarded((response: Response) => {
  if (response.complete) end(response.req);
});

function onResponseEnd(this: Response): void {
  endIfComplete(this);
}

/** Comes for every request, also for an upgrade and for a body that is cut short, of which Node publishes nothing. */
const onClose = guarded(function (this: Request) {
  const { res: response, socket } = this;
  const call = calls.get(this)!;
  call.status = response?.statusCode ?? '';
  call.remotePort ??= socket?.remotePort;
  if (response?.upgrade) return end(this);
  // A body that nobody reads holds the request open until the server hangs up, which is not time that it took.
  if (response?.readableFlowing === null && response.complete) return end(this, undefined, call.answeredAt);
  end(this, response?.complete ? undefined : socket?.readableEnded ? 'ECONNRESET' : ABORTED);
});

export function http1ClientSubscribers(audience: Audience<ClientMetrics>): Subscribers {
  /** Node 20 has no `created`, and publishes `start` only at `end()`, so any message may be a request's first. */
  function callOf(request: Request): Http1Call | undefined {
    let call = calls.get(request);
    if (call || isOwn(request.agent)) return call;
    calls.set(request, (call = new Http1Call(audience.members)));
    request.prependListener('close', onClose);
    return call;
  }
  const begin = ({ request }: { request: Request }): void => void callOf(request);

  return {
    'http.client.request.created': begin,
    'http.client.request.start': begin,
    'http.client.response.finish'({ request, response }: { request: Request; response: Response }) {
      const call = callOf(request);
      if (!call) return;
      call.status = response.statusCode ?? '';
      call.answeredAt = performance.now();
      call.remotePort = request.socket?.remotePort;
      // Only the head has come. A short body is there by the next tick, whenever the application gets to read it.
      process.nextTick(endIfComplete, response);
      response.on('end', onResponseEnd);
    },
    'http.client.request.error'({ request, error }: { request: Request; error?: { code?: string; port?: number } }) {
      const call = callOf(request);
      if (!call) return;
      call.remotePort ??= error?.port ?? request.socket?.remotePort;
      // Node reports the application's own `destroy()` as a hang-up.
      end(request, request.destroyed && error?.code === 'ECONNRESET' ? ABORTED : errorTypeOf(error));
    },
  };
}
