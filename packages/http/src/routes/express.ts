// Express tells only the last piece of a route, and the text that the mounts before it have matched. The patterns of
// those mounts are found by matching that text against the application's routers again. The router's tracing channel
// would tell them, but only from version 2.3, and to subscribe makes every middleware slower.
import type { EventEmitter } from 'node:events';
import type { Status } from '../common/conventions.js';
import { type Layer, matchMount, type Path } from './express-mounts.js';
import { type Routed, ROUTING, type Routing, routingOf } from './routing.js';

interface Route {
  readonly path: Path | Path[];
  readonly stack: unknown;
  readonly methods: { readonly _all?: boolean; readonly trace?: boolean };
}

/** An application, a router or a middleware. */
interface Handler {
  readonly stack?: unknown;
  readonly handle?: unknown;
  readonly set?: unknown;
  readonly lazyrouter?: unknown;
  readonly _router?: Handler;
  readonly router?: Handler;
  readonly parent?: Handler;
}

type ExpressRequest = Routed & Partial<Pick<Routing, 'app' | 'baseUrl' | 'params'>>;

const ROUTE_PROPERTY = {
  configurable: true,
  get(this: ExpressRequest): unknown {
    return this[ROUTING]?.route;
  },
  set(this: ExpressRequest, route: unknown): void {
    const routing = routingOf(this);
    // Express sets it on a match, and again once `params` is ready. Its requests are slow to read, so each is read once.
    if (route === routing.route && routing.params === undefined) {
      routing.params = this.params;
      return;
    }
    routing.route = route;
    routing.app = this.app;
    routing.baseUrl = this.baseUrl;
    routing.params = undefined;
  },
};

/** Notes where a request is when it gets its `route`. By its end, an error has taken it out of its routers again. */
export function noteExpressRoutes(request: object): void {
  if (!('route' in request)) Reflect.defineProperty(request, 'route', ROUTE_PROPERTY);
}

/** For each route, the text of its mounts in the last request, and the whole pattern that this gave. */
const latest = new WeakMap<Route, { baseUrl: string; prefix: string | undefined; pattern: string }>();

export function expressRoute(routing: Routing, request: object, server: object | undefined, status: Status): string {
  const route = routing.route as Route | null;
  const { baseUrl } = routing;
  if (!Array.isArray(route?.stack) || typeof baseUrl !== 'string') return '';
  let known = latest.get(route);
  if (known?.baseUrl !== baseUrl) {
    const prefix = prefixOf(route, baseUrl, routing.app as Handler | undefined, server as EventEmitter | undefined);
    if (known && known.prefix === prefix) known.baseUrl = baseUrl;
    else
      latest.set(route, (known = { baseUrl, prefix, pattern: prefix === undefined ? '' : join(prefix, route.path) }));
  }
  const isLeftUnanswered = status === 404 && (request as ExpressRequest).params !== routing.params;
  return isLeftUnanswered && isCatchAll(route) ? '' : known.pattern;
}

/** One that passes a request on is a middleware in all but name, as those of NestJS are. `app.all` lists each method. */
function isCatchAll({ path, methods }: Route): boolean {
  return String(path).includes('*') || methods._all === true || methods.trace === true;
}

function join(prefix: string, path: Route['path']): string {
  if (Array.isArray(path)) return path.map((each) => join(prefix, each)).join(',');
  return path === '/' || path === '' ? prefix || '/' : prefix + String(path);
}

function prefixOf(route: Route, baseUrl: string, app?: Handler, server?: EventEmitter): string | undefined {
  const lineage: Handler[] = [];
  for (let each = app; each && !lineage.includes(each); each = each.parent) lineage.unshift(each);
  const inLineage = (isLenient: boolean) => search(stackOf(lineage[0]), baseUrl, route, lineage.slice(1), isLenient);
  // An application that is mounted on a router has no `parent`, so the way to it starts at the server.
  const inServer = (isLenient: boolean) =>
    server
      ?.listeners('request')
      .map((listener) => search(stackOf(listener as Handler), baseUrl, route, lineage, isLenient))
      .find((prefix) => prefix !== undefined);
  return inLineage(false) ?? inServer(false) ?? (baseUrl === '' ? '' : (inServer(true) ?? inLineage(true)));
}

const NO_LAYERS: readonly Layer[] = [];

function stackOf(handler: Handler | undefined): readonly Layer[] {
  const isApp = handler?.handle !== undefined && handler.set !== undefined;
  // In Express 4, to read `router` throws.
  const stack = (isApp ? (handler.lazyrouter ? handler._router : handler.router) : handler)?.stack;
  return Array.isArray(stack) ? (stack as Layer[]) : NO_LAYERS;
}

/**
 * The pattern of the first chain of mounts that matches all of `text` and leads to the route. A layer does not show
 * which application it mounts, so each of `apps` is tried there. With `isLenient`, a chain may also end at a plain
 * function, which might call a router of its own.
 */
function search(
  stack: readonly Layer[],
  text: string,
  route: Route,
  apps: readonly Handler[],
  isLenient: boolean,
  entered: (readonly Layer[])[] = [],
): string | undefined {
  // Through a router that is mounted within itself, a client could make patterns of any length.
  if (entered.includes(stack)) return undefined;
  for (const layer of stack) {
    if (layer.route !== undefined) {
      if (layer.route === route && text === '') return '';
      continue;
    }
    const inner = stackOf(layer.handle as Handler);
    const mountsApp = layer.name === 'mounted_app';
    if (inner === NO_LAYERS && !mountsApp && !isLenient) continue;
    const mount = matchMount(layer, text);
    if (mount === undefined) continue;
    const rest = text.slice(mount.length);
    let below = search(inner, rest, route, apps, isLenient, [...entered, stack]);
    for (let i = 0; mountsApp && below === undefined && i < apps.length; i++) {
      below = search(stackOf(apps[i]), rest, route, apps.slice(i + 1), isLenient, [...entered, stack]);
    }
    if (below === undefined && isLenient && inner === NO_LAYERS && rest === '') below = '';
    if (below !== undefined) return mount.pattern + below;
  }
  return undefined;
}
