import type { IncomingMessage } from 'node:http';
import { type Duration, invalidArgument, Timer } from '@vibe/api';
import { BUCKETS_MS, knownMethods } from './common/conventions.js';

/** What requests of HTTP/1 and HTTP/2 have in common. For HTTP/1 it is Node's own request. */
export type ServedRequest = Pick<IncomingMessage, 'method' | 'url' | 'headers' | 'socket'>;

export interface HttpProbesOptions {
  /** Whether the requests that the process makes are timed. Defaults to true. */
  readonly client?: boolean;
  /** Defaults to OpenTelemetry's, from 5 ms to 10 s. */
  readonly buckets?: readonly Duration[];
  /** Leaves out a served request. It is asked on arrival, before any framework has seen the request. */
  ignore?(this: void, request: ServedRequest): boolean | undefined;
}

export interface Settings {
  readonly client: boolean;
  readonly ignore: ((request: ServedRequest) => unknown) | undefined;
  readonly methods: ReadonlySet<string>;
  readonly createTimer: () => Timer;
}

export function toSettings(options: HttpProbesOptions): Settings {
  if (typeof options !== 'object' || options === null) {
    throw invalidArgument('The options of HttpProbes', 'an object, such as { client: false }', options);
  }
  const { client = true, buckets = BUCKETS_MS, ignore, ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) throw invalidArgument('An option of HttpProbes', 'client, buckets or ignore', unknown);
  if (typeof client !== 'boolean') throw invalidArgument('The option client', 'true or false', client);
  if (!Array.isArray(buckets)) throw invalidArgument('The option buckets', "an array, such as ['50ms', '1s']", buckets);
  if (ignore !== undefined && typeof ignore !== 'function') {
    throw invalidArgument('The option ignore', "a function, such as (request) => request.url === '/health'", ignore);
  }
  const timers = Timer.builder().withBuckets(...(buckets as Duration[]));
  return { client, ignore, methods: knownMethods(), createTimer: () => timers.build() };
}
