import type { Status } from '../common/conventions.js';
import { firstFailureOf } from '../common/reports.js';
import { expressRoute } from './express.js';
import type { Routing } from './routing.js';

const { isRegExp } = process.getBuiltinModule('node:util').types;
const report = firstFailureOf('HttpProbes, looking for a route');

/** The pattern of a request that has ended, or `''`. It never throws, so a request is counted even without one. */
export function routeOf(routing: Routing, request: object, server: object | undefined, status: Status): string {
  if (routing.given !== undefined) return routing.given;
  try {
    const found = typeof routing.found === 'function' ? routing.found() : routing.found;
    if (typeof found === 'string') return found;
    if (isRegExp(found)) return String(found);
    return routing.route === undefined ? '' : expressRoute(routing, request, server, status);
  } catch (error) {
    report(error);
    return '';
  }
}
