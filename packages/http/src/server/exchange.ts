import { ABORTED, type Status } from '../common/conventions.js';
import { isOwn } from '../common/own.js';
import type { ServedRequest } from '../options.js';
import { routeOf } from '../routes/route-of.js';
import { type Routing, routingOf } from '../routes/routing.js';
import type { ServerMetrics } from './server-metrics.js';

/** Those of `all` who do not ignore the request. Where nobody does, that is `all` itself. */
export function audienceOf(request: ServedRequest, all: readonly ServerMetrics[]): readonly ServerMetrics[] {
  let audience = all;
  for (let i = 0; i < all.length; i++) if (all[i]!.ignores(request)) audience = without(audience, all[i]!);
  return audience;
}

const without = <T>(list: readonly T[], unwanted: T): T[] => list.filter((each) => each !== unwanted);

/** A request that is being served. */
export class Exchange {
  readonly #startedAt = performance.now();
  readonly #routing: Routing;

  constructor(
    /** The request of HTTP/1, or the stream of HTTP/2. */
    private readonly carrier: object,
    private readonly server: object | undefined,
    private readonly method: string,
    private readonly isEncrypted: boolean,
    readonly audience: readonly ServerMetrics[],
  ) {
    this.#routing = routingOf(carrier);
  }

  get isOwn(): boolean {
    return isOwn(this.carrier);
  }

  end(status: Status, isAborted: boolean): void {
    if (this.isOwn) return;
    const took = performance.now() - this.#startedAt;
    const route = routeOf(this.#routing, this.carrier, this.server, status);
    const scheme = this.isEncrypted ? 'https' : 'http';
    const error = isAborted ? ABORTED : status !== '' && status >= 500 ? status : '';
    const { audience } = this;
    for (let i = 0; i < audience.length; i++) audience[i]!.record(this.method, route, status, scheme, error, took);
  }
}
