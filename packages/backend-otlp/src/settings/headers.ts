import { basicToken } from '#internal/posting';
import type { Endpoint } from './endpoint.js';
import { mistake } from './settings.js';

/** They describe the body, which only the backend knows. Some vendors' pages list them all the same. */
const OWN = ['content-type', 'content-length', 'content-encoding', 'transfer-encoding'];

/** No error shows what was given, as a token may have ended up in either part. */
export function toHeader(name: string, value: string): Record<string, string> {
  if (typeof name !== 'string' || !/^[\w!#$%&'*+.^`|~-]+$/.test(name)) {
    throw mistake("A header's name must be one word, such as api-key");
  }
  if (typeof value !== 'string' || !/^[ -~]+$/.test(value.trim())) {
    throw mistake("A header's value must be one line of ASCII text, and not empty");
  }
  return OWN.includes(name.toLowerCase()) ? {} : { [name.toLowerCase()]: value.trim() };
}

/** Each form in which a receiver could repeat what proves who we are, the longest first. */
export function secretsOf({ url, headers, proxy }: Endpoint): string[] {
  const values = [...Object.values(headers), ...url.searchParams.values()];
  if (proxy?.login) values.push(`Basic ${basicToken(proxy.login)}`);
  return values
    .flatMap(partsOf)
    .flatMap((secret) => [secret, encodeURIComponent(secret), JSON.stringify(secret).slice(1, -1)])
    .sort((a, b) => b.length - a.length);
}

function partsOf(value: string): string[] {
  const [, scheme, token] = /^(\S+) +(.+)$/.exec(value) ?? [];
  if (!token) return [value];
  const login = scheme!.toLowerCase() === 'basic' ? Buffer.from(token, 'base64').toString() : '';
  // A key may stand in place of the user, with no password.
  return [value, token, login.slice(login.indexOf(':') + 1) || login.slice(0, -1)];
}
