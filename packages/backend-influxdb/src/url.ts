import { unescape } from 'node:querystring';
import { VibeError } from '@vibe/api';
import type { Credentials } from './settings.js';

/** Splits the server's URL from the credentials that it may hold. */
export function parseUrl(given: string | URL): { url: string; credentials: Credentials | undefined } {
  const text = String(given);
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // An @ in the path is the sign of a password with an unescaped slash.
  if (!url || !/^https?:$/.test(url.protocol) || url.search || url.hash || url.pathname.includes('@')) {
    const message = `The URL must be like http://localhost:8086, with at most a path prefix, but is '${withoutSecrets(text)}'`;
    throw new VibeError('VIBE_INVALID_ARGUMENT', message);
  }
  const prefix = url.pathname.replace(/\/+$/, '').replace(/(\/api\/v2)?(\/write)?$/, '');
  const credentials = url.username ? { user: unescape(url.username), password: unescape(url.password) } : undefined;
  return { url: url.origin + prefix, credentials };
}

function withoutSecrets(text: string): string {
  // Either mark may be part of a password that the other one introduces.
  if (/[?#].*@/s.test(text)) return text.replace(/^(\w+:\/\/)?.*/s, '$1***');
  return text.replace(/^(\w+:\/\/)?.*@/s, '$1***@').replace(/([?#]).*/s, '$1***');
}
