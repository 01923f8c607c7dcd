import { createTransport } from 'nodemailer';
import type { MailTransport, SmtpServer } from '../settings.js';
import { openGreetedSocket } from './socket.js';

const THIS_HOST = ['localhost', '127.0.0.1', '::1'];
/** Nodemailer keeps the process alive while it waits for a STARTTLS handshake, so that wait is short. */
const HANDSHAKE_TIMEOUT_MS = 5000;

/** One connection for each mail. It ends when the mail's `signal` aborts. */
export function smtpTransport({ host, port, login, tls }: SmtpServer): MailTransport {
  const { implicit: secure = tls !== false && port === 465, ...tlsOptions } = tls || {};
  const guardsPassword = login !== undefined && !THIS_HOST.includes(host.toLowerCase());
  return {
    sendMail: (mail) =>
      createTransport({
        host,
        port,
        secure,
        tls: tlsOptions,
        requireTLS: tls === undefined ? guardsPassword : tls !== false,
        ignoreTLS: tls === false,
        auth: login && { user: login.user, pass: login.password },
        greetingTimeout: HANDSHAKE_TIMEOUT_MS,
        getSocket: (_, done) => {
          openGreetedSocket(host, port, secure ? tlsOptions : undefined, mail.signal).then(
            (connection) => done(null, { connection, secured: secure }),
            (error: Error) => done(error),
          );
        },
      }).sendMail(mail),
  };
}

/** Each form in which a server could repeat the password, the longest first. */
export function secretsOf({ login }: SmtpServer): string[] {
  if (!login) return [];
  const { user, password } = login;
  return [...[`\0${user}\0${password}`, password].map((text) => Buffer.from(text).toString('base64')), password];
}
