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

/** Nodemailer would guess at a malformed address, and send to another one or to none. */
export function parseAddress(given: string, subject: string): Address {
  if (typeof given === 'string' && given.length <= LONGEST) {
    const [, quoted, bare, address = given.trim()] = WITH_NAME.exec(given.trim()) ?? [];
    if (MAILBOX.test(address)) return { name: (quoted ?? bare ?? '').trim(), address };
  }
  throw invalidArgument(subject, "one address, such as 'ops@example.org' or 'Operations <ops@example.org>'", given);
}
