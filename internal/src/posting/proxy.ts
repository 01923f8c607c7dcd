import http from 'node:http';
import https from 'node:https';
import { isIPv4 } from 'node:net';
import { URL } from 'node:url';
import { VibeError } from '@vibe/api';
import { addressOf, basicToken, type Login, loginIn, withoutSecrets } from './urls.js';

export interface Proxy {
  /** Without the login. */
  readonly url: URL;
  readonly login: Login | undefined;
}

export function parseProxy(given: string | URL): Proxy {
  const text = String(given);
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.pathname !== '/' || url.search || url.hash) {
    const message = `The proxy must be like http://user:password@proxy:3128, but is '${withoutSecrets(text)}'`;
    throw new VibeError('VIBE_INVALID_ARGUMENT', message);
  }
  return { url: new URL(url.origin), login: loginIn(url) };
}

export function proxyHeaders({ login }: Proxy): Record<string, string> {
  if (!login) return {};
  return { 'proxy-authorization': `Basic ${basicToken(login)}` };
}

/**
 * The proxy that Node's own `http.get` would take to `target`. Node follows `HTTP_PROXY` and its kin only where it
 * can and was told to, as by `NODE_USE_ENV_PROXY=1`, and then gives the variables to its global agents.
 */
export function proxyOfNode(target: URL): Proxy | undefined {
  const isSecure = target.protocol === 'https:';
  const agent = (isSecure ? https : http).globalAgent as { options?: { proxyEnv?: NodeJS.ProcessEnv } };
  const env = agent.options?.proxyEnv ?? {};
  const text = (isSecure ? env.https_proxy || env.HTTPS_PROXY : env.http_proxy || env.HTTP_PROXY) ?? '';
  if (!/^https?:\/\//.test(text) || !URL.canParse(text)) return undefined;
  const exceptions = (env.no_proxy || env.NO_PROXY || '').toLowerCase().split(',');
  if (exceptions.some((exception) => covers(exception.trim(), target))) return undefined;
  const url = new URL(text);
  return { url: new URL(url.origin), login: loginIn(url) };
}

/** An entry of `NO_PROXY` is `*`, a host with or without a port, `.domain`, `*.domain` or a range of addresses. */
function covers(entry: string, target: URL): boolean {
  const { host, port } = addressOf(target);
  if (['*', host, `${host}:${port}`].includes(entry)) return true;
  if (entry.startsWith('.')) return `.${host}`.endsWith(entry);
  if (entry.startsWith('*.')) return host.endsWith(entry.slice(1));
  const [first = '', last = ''] = entry.split('-').map((address) => address.trim());
  if (![host, first, last].every((address) => isIPv4(address))) return false;
  const [at, from, to] = [host, first, last].map((address) =>
    Buffer.from(address.split('.').map(Number)).readUInt32BE(),
  );
  return at! >= from! && at! <= to!;
}
