import { unescape } from 'node:querystring';

export interface Login {
  readonly user: string;
  readonly password: string;
}

/** Either part may be empty. */
export function loginIn({ username, password }: URL): Login | undefined {
  return username || password ? { user: unescape(username), password: unescape(password) } : undefined;
}

/** What follows `Basic` in a header. */
export function basicToken({ user, password }: Login): string {
  return Buffer.from(`${user}:${password}`).toString('base64');
}

/** The host as sockets take it, which is without the brackets of an IPv6 address, and the port. */
export function addressOf({ protocol, hostname, port }: URL): { host: string; port: number } {
  return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || (protocol === 'https:' ? 443 : 80)) };
}

/** What a message may show of a URL, however malformed it is. */
export function withoutSecrets(text: string): string {
  // Either mark may be part of a password that the other one introduces.
  if (/[?#].*@/s.test(text)) return text.replace(/^(\w+:\/\/)?.*/s, '$1***');
  return text.replace(/^(\w+:\/\/)?.*@/s, '$1***@').replace(/([?#]).*/s, '$1***');
}
