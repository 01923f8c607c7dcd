import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { VibeError } from '@vibe/api';
import { targetOf } from '#internal/serving';
import { builtin } from '../builtins.js';
import { excerpt } from '../errors.js';
import { isLoopback } from '../server/access.js';

const { URL } = builtin('node:url');

const MEND = "If that is this service's address behind a proxy, name it in withPublicOrigin().";

function parseUrl(text: string): URL | undefined {
  return URL.canParse(text) ? new URL(text) : undefined;
}

/** An origin in the form that browsers send. Throws for what is none. */
export function checkOrigin(origin: string): string {
  const url = /^https?:\/\/[^*/?#@]+\/?$/i.test(origin) ? parseUrl(origin) : undefined;
  if (url) return url.origin;
  const wanted = "withPublicOrigin() takes a scheme and a host, such as 'https://admin.example.org'";
  throw new VibeError('VIBE_INVALID_ARGUMENT', `${wanted}, not ${excerpt(String(origin))}.`);
}

/** Tells the requests of scripts and of our own pages from those that another site makes a browser send. */
export class SameOriginPolicy {
  readonly #origins: ReadonlySet<string>;
  readonly #hostnames: ReadonlySet<string>;

  constructor(publicOrigins: readonly string[]) {
    this.#origins = new Set(publicOrigins);
    this.#hostnames = new Set(publicOrigins.map((origin) => new URL(origin).hostname));
  }

  /** Why the request counts as another site's, if it does. */
  checkSite(request: IncomingMessage): string | undefined {
    const { origin, referer, 'sec-fetch-site': site } = request.headers;
    // `same-site` is refused too: it covers every other port of localhost.
    if (site !== undefined && site !== 'same-origin' && site !== 'none') {
      return 'A request from another site is refused. To open this address, enter it in the address bar.';
    }
    const page = origin ?? referer;
    if (page === undefined || this.#isOwn(page, request)) return undefined;
    return `A request from the page at ${excerpt(page)} is refused, as it has another origin. ${MEND}`;
  }

  /**
   * Why the `Host` is refused, if it is. A page that points its own name at 127.0.0.1 is of the same origin as what
   * answers there, and only the name gives it away. An IP address cannot be pointed anywhere.
   */
  checkHost(request: IncomingMessage, { anyAddress }: { anyAddress: boolean }): string | undefined {
    const { host } = targetOf(request);
    if (host === '') return undefined; // HTTP/1.0, which no browser speaks.
    const name = (/^[\w.:[\]-]+$/.test(host) && parseUrl(`http://${host}`)?.hostname) || '';
    const bare = name.replace(/^\[|\]$/g, '');
    if (isLoopback(bare) || name.endsWith('.localhost') || this.#hostnames.has(name)) return undefined;
    if (anyAddress && isIP(bare)) return undefined;
    return `The host ${excerpt(host)} is refused on a loopback port. ${MEND}`;
  }

  #isOwn(page: string, request: IncomingMessage): boolean {
    const url = parseUrl(page);
    if (url?.protocol !== 'http:' && url?.protocol !== 'https:') return false;
    // The scheme is the page's, as a proxy in front may have ended TLS.
    return this.#origins.has(url.origin) || url.host === parseUrl(`${url.protocol}//${targetOf(request).host}`)?.host;
  }
}

/**
 * Whether a browser may have sent this GET for a link, a redirect or an image. Those can hide where they come from:
 * a redirect keeps the `Sec-Fetch-Site: none` of a pasted link, and plain HTTP beyond loopback has no such header.
 */
export function mayBeLink({ method, headers }: IncomingMessage): boolean {
  if (method === 'POST') return false;
  const destination = headers['sec-fetch-dest'];
  if (destination !== undefined) return destination !== 'empty';
  return headers.origin === undefined && headers['user-agent']?.startsWith('Mozilla/') === true;
}
