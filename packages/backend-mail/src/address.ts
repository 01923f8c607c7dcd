import { domainToASCII } from 'node:url';
import { invalidArgument } from '@vibe/api';

export interface Address {
  readonly name: string;
  readonly address: string;
}

const ATOM = /[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~-]+/u.source;
const LABEL = /(?!-)[\p{L}\p{M}\p{N}-]+(?<!-)/u.source;
const MAILBOX = new RegExp(`^${ATOM}(\\.${ATOM})*@${LABEL}(\\.${LABEL})*$`, 'u');
const WITH_NAME = /^(?:"([^"\p{Control}]*)" *|([^"<>@\p{Control}]*))<([^<>]*)>$/u;
const LONGEST = 500;

const NOT_ASCII = /[^ -~]/;

/** A host's name as headers and greetings take it, or nothing if it has no such form. */
export function toAsciiName(name: string): string {
  return NOT_ASCII.test(name) ? domainToASCII(name) : name;
}

/** In ASCII. */
export function domainOf(address: string): string {
  return toAsciiName(address.slice(address.indexOf('@') + 1));
}

/** A domain has a form in ASCII, but the part before it has none, and takes the extension SMTPUTF8. */
export function needsUtf8(address: string): boolean {
  return NOT_ASCII.test(address.slice(0, address.indexOf('@')));
}

/** Nodemailer would guess at a malformed address, and send to another one or to none. */
export function parseAddress(given: string, subject: string): Address {
  if (typeof given === 'string' && given.length <= LONGEST) {
    const [, quoted, bare, address = given.trim()] = WITH_NAME.exec(given.trim()) ?? [];
    if (MAILBOX.test(address) && domainOf(address)) return { name: (quoted ?? bare ?? '').trim(), address };
  }
  throw invalidArgument(subject, "one address, such as 'ops@example.org' or 'Operations <ops@example.org>'", given);
}
