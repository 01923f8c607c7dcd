// From OpenTelemetry's semantic conventions for HTTP metrics.
import { Variables } from '#internal/environment';

export const BUCKETS_MS: readonly number[] = [5, 10, 25, 50, 75, 100, 250, 500, 750, 1000, 2500, 5000, 7500, 10_000];

/** Stands for any value that is not given a series of its own. */
export const OTHER = '_OTHER';

/** The `error.type` of a request that was given up before its answer was complete. */
export const ABORTED = 'aborted';

/** A status code, or `''` where there was none. */
export type Status = number | '';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'DELETE', 'CONNECT', 'OPTIONS', 'TRACE', 'PATCH', 'QUERY'];

export function knownMethods(): ReadonlySet<string> {
  const given = new Variables('OTEL_').read('INSTRUMENTATION_HTTP_KNOWN_METHODS', (text) => text.match(/[^\s,]+/g));
  return new Set(given ?? METHODS);
}
