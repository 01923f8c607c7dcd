import type { Credentials, ServerSettings } from '../settings.js';

const JWT = /^eyJ[\w-]+\.[\w-]+\.[\w-]+$/;

const base64 = (text: string): string => Buffer.from(text).toString('base64');

/** The header that carries the credentials themselves. */
export function authorizationOf({ credentials, destination }: ServerSettings): Record<string, string> {
  if (!credentials) return {};
  if ('user' in credentials) return { authorization: `Basic ${base64(`${credentials.user}:${credentials.password}`)}` };
  const { token } = credentials;
  // 1.x has two kinds of token. The one that is `user:password` is understood as such only from 1.8 on.
  if (destination.version === 1 && JWT.test(token)) return { authorization: `Bearer ${token}` };
  if (destination.version === 1 && token.includes(':')) return { authorization: `Basic ${base64(token)}` };
  return { authorization: `Token ${token}` };
}

/** Each form in which a server could repeat the credentials, the longest first. */
export function secretsOf(credentials: Credentials | undefined): string[] {
  if (!credentials) return [];
  if ('token' in credentials) return [base64(credentials.token), credentials.token];
  return [base64(`${credentials.user}:${credentials.password}`), credentials.password];
}
