import { once } from 'node:events';
import type { AddressInfo, Socket } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { loopbackCertificate } from './certificate.ts';

export interface ReceivedMail {
  from: string;
  /** The recipients of the envelope that were accepted. */
  to: string[];
  subject: string;
  text: string;
  html: string;
  headers: Map<string, unknown>;
  raw: string;
  /** The name that the client greeted with. */
  client: string;
  secure: boolean;
  user: string | undefined;
}

/** A refusal, such as '451 Greylisted', or nothing to accept. */
type Reply = string | undefined | void;

export interface SmtpOptions {
  /** Plain by default. */
  tls?: 'starttls' | 'implicit';
  /** Required of every client, if given. */
  login?: { user: string; password: string };
  /** A loopback address. */
  host?: string;
  onRecipient?(address: string): Reply | Promise<Reply>;
  onMail?(mail: ReceivedMail): Reply | Promise<Reply>;
}

export type Smtp = Awaited<ReturnType<typeof startSmtp>>;

function refuseIf(reply: Reply): void {
  if (reply) throw Object.assign(new Error(reply.slice(4)), { responseCode: Number(reply.slice(0, 3)) });
}

/** A real SMTP server in this process, which keeps the mails it accepts. */
export async function startSmtp({ tls, login, host = '127.0.0.1', onRecipient, onMail }: SmtpOptions = {}) {
  const mails: ReceivedMail[] = [];
  const logins: { user: string; secure: boolean }[] = [];
  const sockets = new Set<Socket>();

  async function receive(stream, { envelope, secure, user, hostNameAppearsAs: client }) {
    const from = envelope.mailFrom.address;
    const to = envelope.rcptTo.map(({ address }) => address);
    const raw = await buffer(stream);
    const { subject, text, html, headers } = await simpleParser(raw, { skipTextToHtml: true });
    const mail = {
      from,
      to,
      subject,
      text,
      html,
      headers,
      raw: raw.toString(),
      client,
      secure,
      user: user || undefined,
    };
    refuseIf(await onMail?.(mail));
    mails.push(mail);
  }

  async function listen(port: number) {
    const smtp = new SMTPServer({
      ...(tls && loopbackCertificate()),
      secure: tls === 'implicit',
      disabledCommands: [...(tls ? [] : ['STARTTLS']), ...(login ? [] : ['AUTH'])],
      allowInsecureAuth: true,
      disableReverseLookup: true,
      onAuth({ username, password }, { secure }, done) {
        logins.push({ user: username, secure });
        if (username === login?.user && password === login?.password) done(null, { user: username });
        else done(new Error('Invalid user or password'));
      },
      onRcptTo: ({ address }, _, done) => Promise.resolve(onRecipient?.(address)).then(refuseIf).then(done, done),
      onData: (stream, session, done) => receive(stream, session).then(done, done),
    });
    smtp.on('error', () => {}); // Clients that hang up or distrust the certificate are part of the tests.
    smtp.server.on('connection', (socket: Socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
    await once(smtp.listen(port, host), 'listening');
    return smtp.server;
  }

  let server = await listen(0);
  const { port } = server.address() as AddressInfo;
  const dropConnections = () => sockets.forEach((socket) => socket.destroy());

  async function stop() {
    const closed = new Promise((resolve) => server.close(resolve));
    dropConnections();
    await closed;
  }

  return {
    host,
    port,
    mails,
    /** Every attempt to log in. */
    logins,
    dropConnections,
    stop,
    /** Listens again on the same port, stopping first if it runs. */
    async restart() {
      await stop();
      server = await listen(port);
    },
  };
}
