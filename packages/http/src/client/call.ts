import { ABORTED, OTHER, type Status } from '../common/conventions.js';
import type { ClientMetrics, Host } from './client-metrics.js';

/** A request that the process is making. */
export class Call {
  status: Status = '';
  readonly #startedAt = performance.now();
  #hasEnded = false;

  constructor(private readonly audience: readonly ClientMetrics[]) {}

  /** Only the first call counts. `failure` is the `error.type` of a request that got no whole answer. */
  end(method: string, host: Host, failure?: string, endedAt = performance.now()): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    const { status } = this;
    const error = failure ?? (status !== '' && status >= 400 ? status : '');
    for (const metrics of this.audience) metrics.record(method, host, status, error, endedAt - this.#startedAt);
  }
}

const AUTHORITY = /^(?:\[(.*)\]|([^:]*))(?::(\d+))?$/s;

/** Reads `name`, `name:port` or `[address]:port`. A scheme may have its colon or not. */
export function hostOf(authority: string, scheme: string): Host {
  const [, inBrackets, name, port] = AUTHORITY.exec(authority.toLowerCase()) ?? [];
  return { address: inBrackets ?? name ?? '', port: port ? Number(port) : scheme.startsWith('https') ? 443 : 80 };
}

/** An error's code, such as `ECONNREFUSED`, or else its class. Never its message, which could be anything. */
export function errorTypeOf(error: unknown): string {
  // What a signal is aborted with need not be an error.
  if (typeof error !== 'object' || error === null) return ABORTED;
  const { code, name, cause } = error as { code?: unknown; name?: unknown; cause?: { name?: unknown } };
  if (name === 'AbortError') return cause?.name === 'TimeoutError' ? cause.name : ABORTED;
  return [code, name].find((each): each is string => typeof each === 'string' && /^\w{1,64}$/.test(each)) ?? OTHER;
}
