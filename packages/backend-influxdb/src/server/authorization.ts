import { basicToken } from '#internal/posting';
import type { Credentials, ServerSettings } from '../settings.js';

const JWT = /^eyJ[\w-]+\.[\w-]+\.[\w-]+$/;

const base64 = (text: string): string => Buffer.from(text).toString('base64');

/** The header that carries the credentials themselves. */
export function authorizationOf({ credentials, destination }: ServerSettings): Record<string, string> {
  if (!credentials) return {};
  // A password without a user is a token. Only the 1.x route is sure to take it as Basic.
  if ('user' in credentials && credentials.user === '' && destination.version > 1) {
    return { authorization: `Token ${credentials.password}` };
  }
  if ('user' in credentials) return { authorization: `Basic ${basicToken(credentials)}` };
  const { token } = credentials;
  // 1.x has two kinds of token. The one that is `user:password` is understood as such only from 1.8 on.
  if (destination.version === 1 && JWT.test(token)) return { authorization: `Bearer ${token}` };
  if (destination.version === 1 && token.includes(':')) return { authorization: `Basic ${base64(token)}` };
  return { authorization: `${destination.version === 3 ? 'Bearer' : 'Token'} ${token}` };
}

/** Each form in which a server could repeat the credentials, the longest first. */
export function secretsOf({ credentials, proxy }: ServerSettings): string[] {
  return [...formsOf(credentials), ...formsOf(proxy?.login)].sort((a, b) => b.length - a.length);
}

function formsOf(credentials: Credentials | undefined): string[] {
  if (!credentials) return [];
  if ('token' in credentials) return [base64(credentials.token), credentials.token];
  return [basicToken(credentials), credentials.password];
}
