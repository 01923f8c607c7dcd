import { URL } from 'node:url';
import { basicToken, loginIn, type Proxy, withoutSecrets } from '#internal/posting';
import { type Connection, mistake, type Settings, type Signal } from './settings.js';

const DEFAULT_URL = 'http://localhost:4318';

/** Where and how one signal is sent. */
export interface Endpoint extends Required<Pick<Connection, 'url' | 'headers' | 'timeoutMs' | 'gzip'>> {
  readonly tls: Connection['tls'];
  readonly proxy: Proxy | undefined;
}

export function parseUrl(given: string | URL): URL {
  const text = String(given).trim();
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // An @ in the path is the sign of a password with an unescaped slash.
  if (url && /^https?:$/.test(url.protocol) && !url.hash && !url.pathname.includes('@')) return url;
  throw mistake(`The URL must be like ${DEFAULT_URL}, but is '${withoutSecrets(text)}'`);
}

/** None for a signal that is off, as it also is where only the other has been given a URL. */
export function endpointOf(settings: Settings, signal: Signal): Endpoint | undefined {
  const { both, metrics, logs, proxy, [signal]: own } = settings;
  const base = both.url ?? (metrics.url || logs.url ? undefined : new URL(DEFAULT_URL));
  const url = own.url ?? (base && withPathOf(signal, base));
  if (!url || own.isOff || both.isOff) return undefined;
  const login = loginIn(url);
  return {
    url,
    headers: { ...(login && { authorization: `Basic ${basicToken(login)}` }), ...(own.headers ?? both.headers) },
    tls: (both.tls ?? own.tls) && { ...both.tls, ...own.tls },
    timeoutMs: own.timeoutMs ?? both.timeoutMs ?? 10_000,
    gzip: own.gzip ?? both.gzip ?? true,
    proxy,
  };
}

/** A base that has a signal's path already is a common slip, with only one meaning. */
function withPathOf(signal: Signal, base: URL): URL {
  const url = new URL(base);
  url.pathname = `${url.pathname.replace(/(\/v1\/(metrics|logs))?\/*$/, '')}/v1/${signal}`;
  return url;
}
