import { unescape } from 'node:querystring';
import { URL } from 'node:url';
import { mistake } from '../mistake.js';
import type { SmtpServer } from '../settings.js';

export interface SmtpUrl extends Pick<SmtpServer, 'host' | 'port' | 'login'> {
  /** Whether TLS starts at the first byte. */
  readonly isSecure: boolean;
}

/** No error shows the text, which may hold a password anywhere if it is malformed. */
export function parseSmtpUrl(text: string): SmtpUrl {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^smtps?:$/.test(url.protocol) || !url.hostname || url.pathname.length > 1 || url.search || url.hash) {
    throw mistake(
      'The URL must be like smtp://user:password@host:587 or smtps://host, with nothing after the port. ' +
        'In a password, write / ? # and % as %2F %3F %23 and %25',
    );
  }
  const [user, password] = [unescape(url.username), unescape(url.password)];
  if (Boolean(user) !== Boolean(password)) throw mistake('The URL must have both a user and a password, or neither');
  const isSecure = url.protocol === 'smtps:';
  return {
    host: unescape(url.hostname).replace(/^\[|\]$/g, ''),
    port: Number(url.port || (isSecure ? 465 : 25)),
    login: user ? { user, password } : undefined,
    isSecure,
  };
}
