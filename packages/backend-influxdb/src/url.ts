import { URL } from 'node:url';
import { VibeError } from '@vibe/api';
import { loginIn, withoutSecrets } from '#internal/posting';
import type { Credentials } from './settings.js';

/** Splits the server's URL from the credentials that it may hold: before the host, or as `u` and `p` in the query. */
export function parseUrl(given: string | URL): { url: string; credentials: Credentials | undefined } {
  const text = String(given);
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !isWellFormed(url)) {
    const expected = 'like http://localhost:8086, with at most a path prefix and credentials';
    throw new VibeError('VIBE_INVALID_ARGUMENT', `The URL must be ${expected}, but is '${withoutSecrets(text)}'`);
  }
  const prefix = url.pathname.replace(/\/+$/, '').replace(/\/api\/v3\/write_lp$|(\/api\/v2)?(\/write)?$/, '');
  const [user, password] = [url.searchParams.get('u') ?? '', url.searchParams.get('p') ?? ''];
  // Where both are given, the servers go by the query too.
  return { url: url.origin + prefix, credentials: user || password ? { user, password } : loginIn(url) };
}

function isWellFormed({ protocol, hash, pathname, searchParams }: URL): boolean {
  const hasOtherParameters = [...searchParams.keys()].some((name) => name !== 'u' && name !== 'p');
  // An @ in the path is the sign of a password with an unescaped slash.
  return /^https?:$/.test(protocol) && !hash && !pathname.includes('@') && !hasOtherParameters;
}
