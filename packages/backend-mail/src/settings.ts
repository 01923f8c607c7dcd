import type { ConnectionOptions } from 'node:tls';
import type { EventSeverity } from '@vibe/api';
import type { SendMailOptions } from 'nodemailer';
import type { Address } from './address.js';
import type { Subject } from './rendering/subject.js';

/** Beside `implicit`, these are as `node:tls` takes them. */
export interface MailTlsOptions extends Pick<
  ConnectionOptions,
  'ca' | 'cert' | 'key' | 'passphrase' | 'pfx' | 'servername' | 'rejectUnauthorized'
> {
  /** TLS from the first byte, in place of STARTTLS. Defaults to true on port 465. */
  readonly implicit?: boolean;
}

/** What nodemailer's `createTransport` returns. */
export interface MailTransport {
  sendMail(mail: SendMailOptions): PromiseLike<unknown>;
}

export interface SmtpServer {
  readonly host: string;
  readonly port: number;
  readonly login: { readonly user: string; readonly password: string } | undefined;
  /** What to greet the server with. */
  readonly clientName: string;
  /** Required if given, never used if false, and otherwise used where offered. */
  readonly tls: MailTlsOptions | false | undefined;
}

export interface RateLimit {
  readonly mails: number;
  readonly periodMs: number;
}

export interface Settings {
  readonly sender: Address;
  readonly recipients: readonly Address[];
  readonly route: { readonly server: SmtpServer } | { readonly transport: MailTransport };
  readonly subject: Subject;
  readonly minimumSeverity: EventSeverity;
  readonly rateLimit: RateLimit;
  readonly dailyLimit: number;
  readonly flushTimeout: number;
}
