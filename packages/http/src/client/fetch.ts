// `fetch` is undici, and so these also time an undici that the application has installed.
import type { Audience, Subscribers } from '../common/channels.js';
import { ABORTED } from '../common/conventions.js';
import { Call, errorTypeOf, hostOf } from './call.js';
import type { ClientMetrics } from './client-metrics.js';

interface Request {
  readonly method: string;
  readonly origin?: string | URL;
}

const calls = new WeakMap<Request, Call>();

function end(request: Request, failure?: string): void {
  const [scheme = '', , authority = ''] = String(request.origin).split('/');
  calls.get(request)?.end(request.method, hostOf(authority, scheme), failure);
}

/** The errors of undici and of the network have a code. Any other is the reason that the application aborted with. */
function failureOf(error: unknown): string {
  const type = errorTypeOf(error);
  return type === 'TimeoutError' || typeof (error as { code?: unknown } | null)?.code === 'string' ? type : ABORTED;
}

export function fetchSubscribers(audience: Audience<ClientMetrics>): Subscribers {
  return {
    'undici:request:create': ({ request }: { request: Request }) => void calls.set(request, new Call(audience.members)),
    'undici:request:headers'({ request, response }: { request: Request; response: { statusCode: number } }) {
      const call = calls.get(request);
      // Others below 200 only say that the answer is still to come.
      if (call && (response.statusCode >= 200 || response.statusCode === 101)) call.status = response.statusCode;
    },
    'undici:request:trailers': ({ request }: { request: Request }) => end(request),
    'undici:request:error': ({ request, error }: { request: Request; error: unknown }) =>
      end(request, failureOf(error)),
  };
}
