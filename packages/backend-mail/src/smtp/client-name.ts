import { isIP } from 'node:net';
import os from 'node:os';
import { invalidArgument } from '@vibe/api';
import { type Address, domainOf, toAsciiName } from '../address.js';

const NAME = /^(?!-)[a-z\d-]{1,63}(\.(?!-)[a-z\d-]{1,63})*$/i;
const LOCAL = /(^|\.)(localhost|localdomain|local)(\.|$)/i;

/** As the greeting takes it: in ASCII, and an address in brackets. */
export function parseClientName(given: string): string {
  if (typeof given === 'string' && given.length <= 255) {
    const address = given.replace(/^\[(?:IPv6:)?(.*)\]$/i, '$1');
    if (isIP(address)) return `[${isIP(address) === 6 ? 'IPv6:' : ''}${address}]`;
    if (NAME.test(toAsciiName(given)) && !/\s/.test(given)) return toAsciiName(given);
  }
  throw invalidArgument("The client's name", "a host's name or address, such as 'shop.example.org'", given);
}

/** Relays want a full name, and a container's has no domain. Nodemailer would give `[127.0.0.1]`, which they refuse. */
export function defaultClientName(sender: Address): string {
  const isFull = (name: string): boolean => NAME.test(name) && name.includes('.') && !isIP(name) && !LOCAL.test(name);
  return [toAsciiName(os.hostname()), domainOf(sender.address)].find(isFull) ?? 'vibe.invalid';
}
