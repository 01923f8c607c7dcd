import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Duration, Family, type Handle, handleOf, reportError, Timer, type Vibe } from '@vibe/api';

export interface HttpProbesOptions {
  /** Whether the requests that the process makes are timed. Defaults to true. */
  readonly client?: boolean;
  /** Defaults to OpenTelemetry's, from 5 ms to 10 s. */
  readonly buckets?: readonly Duration[];
  /** Leaves out the served requests for which it returns true. */
  readonly ignore?: (request: IncomingMessage) => boolean;
}

const BUCKETS = [5, 10, 25, 50, 75, 100, 250, 500, 750, 1000, 2500, 5000, 7500, 10_000];
const TAGS = ['http.request.method', 'http.route', 'http.response.status_code', 'url.scheme', 'error.type'] as const;
const routes = new WeakMap<object, string>();

/** Names the route of a request, for a router that Vibe does not know. */
export function setRoute(request: IncomingMessage, route: string): void {
  routes.set(request, route);
}

export const HttpProbes = {
  /** Times the requests of every server of the process. The handle ends that. */
  exportTo(vibe: Vibe, { buckets = BUCKETS, ignore }: HttpProbesOptions = {}): Handle {
    const timers = Timer.builder().withBuckets(...buckets);
    const durations = Family.of(TAGS, () => timers.build());
    let active = 0;
    const exports = [
      vibe.export(durations).at('http/server/request/duration').done(),
      vibe
        .export(() => active)
        .at('http/server/active_requests')
        .done(),
    ];
    const onStart = (message: unknown): void => {
      const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
      try {
        if (ignore?.(request)) return;
      } catch (error) {
        reportError(error, 'HttpProbes');
      }
      const startedAt = performance.now();
      active++;
      response.once('close', () => {
        active--;
        const status = response.headersSent ? response.statusCode : '';
        const error = !response.writableFinished ? 'aborted' : response.statusCode >= 500 ? status : '';
        const scheme = 'encrypted' in request.socket ? 'https' : 'http';
        durations
          .withValues(request.method ?? '', routes.get(request) ?? '', status, scheme, error)
          .record(performance.now() - startedAt);
      });
    };
    const channel = process.getBuiltinModule('node:diagnostics_channel').channel('http.server.request.start');
    channel.subscribe(onStart);
    return handleOf(() => {
      channel.unsubscribe(onStart);
      for (const exported of exports) exported.remove();
    });
  },
};
