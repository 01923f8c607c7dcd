import type { IncomingMessage } from 'node:http';
import type { Credentials } from '../server/access.js';
import type { LoginSource } from '../server/login-throttle.js';

const CLIENT_HEADERS = ['user-agent', 'forwarded', 'x-forwarded-for', 'x-real-ip'];

/** Another scheme, such as the host application's bearer token, is not meant for us and counts as no login. */
export function credentialsOf({ headers }: IncomingMessage): Credentials | undefined {
  const encoded = /^Basic +(\S*)/i.exec(headers.authorization ?? '')?.[1];
  if (encoded === undefined) return undefined;
  const [user = '', ...password] = Buffer.from(encoded, 'base64').toString().split(':');
  return { user, password: password.join(':') };
}

/** The headers can be forged, but only ever tell apart the clients that the address would take for one. */
export function sourceOf({ socket, headers }: IncomingMessage): LoginSource {
  const address = (socket.remoteAddress ?? '').replace(/^::ffff:(?=\d+\.)/, '');
  return { address, socket, traits: CLIENT_HEADERS.map((name) => String(headers[name] ?? '')).join('\n') };
}
