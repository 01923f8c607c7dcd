import { setImmediate } from 'node:timers';
import { createTransport, type SendMailOptions } from 'nodemailer';
import type { MailTlsOptions, MailTransport, SmtpServer } from '../settings.js';
import { openGreetedSocket } from './socket.js';

const THIS_HOST = ['localhost', '127.0.0.1', '::1'];
/** Nodemailer keeps the process alive while it waits for a STARTTLS handshake, so that wait is short. */
const HANDSHAKE_TIMEOUT_MS = 5000;

/** Sends a mail, and calls `onHandedOver` once the server may have all of it. */
export type Send = (mail: SendMailOptions, onHandedOver: () => void) => PromiseLike<unknown>;

/** There is no telling how far another's transport has got, so giving up on it early could make a duplicate. */
export function sendThrough(transport: MailTransport): Send {
  return (mail, onHandedOver) => {
    onHandedOver();
    return transport.sendMail(mail);
  };
}

/** One connection for each mail. It ends when the mail's `signal` aborts. */
export function sendTo({ host, port, clientName, login, tls }: SmtpServer): Send {
  const isThisHost = THIS_HOST.includes(host.toLowerCase());
  // A local server's certificate is for the machine's name at best, and nobody can stand between the two.
  const unasked: MailTlsOptions = isThisHost ? { rejectUnauthorized: false } : {};
  const { implicit: secure = tls !== false && port === 465, ...tlsOptions } = tls || unasked;
  return async (mail, onHandedOver) => {
    // nodemailer needs this global, which only Jest's jsdom lacks.
    globalThis.setImmediate ??= setImmediate;
    let isAfterHandOver = false;
    const transport = createTransport({
      host,
      port,
      secure,
      name: clientName,
      tls: tlsOptions,
      requireTLS: tls === undefined ? login !== undefined && !isThisHost : tls !== false,
      ignoreTLS: tls === false,
      auth: login && { user: login.user, pass: login.password },
      greetingTimeout: HANDSHAKE_TIMEOUT_MS,
      getSocket: (_, done) => {
        openGreetedSocket(host, port, secure ? tlsOptions : undefined, mail.signal).then(
          (connection) => done(null, { connection, secured: secure }),
          (error: Error) => done(error),
        );
      },
    });
    transport.use('stream', ({ message }, done) => {
      // Nodemailer reads the message only once the server has asked for it.
      message.processFunc((text) => text.once('end', () => (isAfterHandOver = true)).once('end', onHandedOver));
      done();
    });
    try {
      return await transport.sendMail(mail);
    } catch (error) {
      throw Object.assign(error as Error, { isAfterHandOver });
    }
  };
}

/** Each form in which a server could repeat the password, the longest first. */
export function secretsOf({ login }: SmtpServer): string[] {
  if (!login) return [];
  const { user, password } = login;
  return [...[`\0${user}\0${password}`, password].map((text) => Buffer.from(text).toString('base64')), password];
}
