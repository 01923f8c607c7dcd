// For frameworks that publish nothing. Each adapter leaves a way to ask for the route when the request ends, so that
// one which is aborted while its handler still runs has its route too.
import { invalidArgument } from '@vibe/api';
import { carrierOf, type NodeRequest, routingOf } from './routing.js';

/** Without Node's request, as in a framework's own test client, there is nothing to time. */
function note(request: NodeRequest | undefined, find: () => unknown): void {
  if (typeof request === 'object' && request !== null) routingOf(carrierOf(request)).found = find;
}

interface KoaContext {
  readonly req?: NodeRequest;
  readonly method?: string;
  readonly matched?: readonly { readonly path: unknown; readonly methods: readonly string[] }[];
  readonly _matchedRoute?: unknown;
}

/** `_matchedRoute` can be the path of a router's middleware, which has no methods. */
function koaRoute({ matched = [], method = '', _matchedRoute: reached }: KoaContext): unknown {
  if (reached === undefined) return undefined;
  const paths = matched.filter(({ methods }) => methods.includes(method)).map(({ path }) => path);
  return paths.length === 0 || paths.includes(reached) ? reached : paths[0];
}

/**
 * A middleware that tells Vibe the routes of `@koa/router`. Add it first.
 * @example app.use(koaRoutes())
 */
export function koaRoutes(): <Result>(context: object, next: () => Result) => Result {
  return function noteRouteForVibe(context: KoaContext, next) {
    note(context.req, () => koaRoute(context));
    return next();
  };
}

interface HonoRoute {
  readonly method: string;
  readonly path: string;
  readonly handler: HonoHandler;
}

interface HonoHandler {
  readonly length: number;
  readonly __COMPOSED_HANDLER?: HonoHandler;
}

interface HonoContext {
  readonly env?: { readonly incoming?: NodeRequest };
  readonly req?: { readonly routeIndex: number };
}

/** Hono lists middleware among its routes, and itself tells them apart by whether they take `next`. */
const takesNext = (handler: HonoHandler): boolean =>
  handler.__COMPOSED_HANDLER ? takesNext(handler.__COMPOSED_HANDLER) : handler.length > 1;

const isEndpoint = ({ method, handler }: HonoRoute): boolean => method !== 'ALL' || !takesNext(handler);

/**
 * A middleware that tells Vibe the routes of Hono, on `@hono/node-server`. Add it first.
 * @param matchedRoutes - The function of that name in `hono/route`.
 * @example app.use(honoRoutes(matchedRoutes))
 */
export function honoRoutes<Context extends object>(
  matchedRoutes: (context: Context) => readonly { readonly path: string }[],
): <Result>(context: Context, next: () => Result) => Result {
  if (typeof matchedRoutes !== 'function') {
    throw invalidArgument('What honoRoutes() is given', "matchedRoutes, from 'hono/route'", matchedRoutes);
  }
  return function noteRouteForVibe(context, next) {
    const { env, req } = context as HonoContext;
    note(env?.incoming, () => (matchedRoutes(context) as HonoRoute[]).slice(req?.routeIndex).find(isEndpoint)?.path);
    return next();
  };
}

interface HapiRequest {
  readonly raw?: { readonly req: NodeRequest };
  readonly route?: { readonly method: string; readonly path: string };
}

/**
 * An extension that tells Vibe the routes of hapi.
 * @example server.ext(hapiRoutes())
 */
export function hapiRoutes(): { type: 'onRequest'; method(request: object, toolkit: { continue: symbol }): symbol } {
  return {
    type: 'onRequest',
    method(request: HapiRequest, toolkit) {
      // hapi answers an unknown or malformed path from a route of its own.
      note(request.raw?.req, () => (request.route?.method === '_special' ? undefined : request.route?.path));
      return toolkit.continue;
    },
  };
}
