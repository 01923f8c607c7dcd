import { isIP } from 'node:net';
import { type Duration, EventSeverity, invalidArgument, toMilliseconds } from '@vibe/api';
import { toList, toSeverity, Variables } from '#internal/environment';
import { type Address, parseAddress } from './address.js';
import { rankOf } from './alerts/alert.js';
import { mistake } from './mistake.js';
import { compileSubject } from './rendering/subject.js';
import type { MailTlsOptions, MailTransport, RateLimit, Settings, SmtpServer } from './settings.js';
import { defaultClientName, parseClientName } from './smtp/client-name.js';
import { parseSmtpUrl } from './smtp/url.js';

const HOST_NAME = /^[\p{L}\p{M}\p{N}_.-]+$/u;

export class SettingsBuilder<Backend> {
  readonly #create: (settings: Settings) => Backend;
  #recipients: string[] = [];
  #sender: string | undefined;
  #server: Pick<SmtpServer, 'host' | 'port'> | undefined;
  #login: SmtpServer['login'];
  #tls: SmtpServer['tls'];
  #clientName: string | undefined;
  #transport: MailTransport | undefined;
  #subject = '{severity} event for {path}';
  #minimumSeverity: EventSeverity = EventSeverity.ERROR;
  #rateLimit: RateLimit = { mails: 10, periodMs: 60_000 };
  #dailyLimit = 200;
  #flushTimeout = 10_000;
  #readsEnvironment = false;

  /** @internal */
  constructor(create: (settings: Settings) => Backend) {
    this.#create = create;
  }

  /** Takes what the `VIBE_MAIL_` variables set, in place of what earlier calls have. */
  withEnvironment(env: NodeJS.ProcessEnv = process.env): this {
    const variables = new Variables('VIBE_MAIL_', env);
    const checked = (address: string): string => (parseAddress(address, 'An address'), address);
    this.#readsEnvironment = true;
    variables.readSecret('URL', (url) => {
      const { host, port, login, isSecure } = parseSmtpUrl(url);
      this.withSmtpServer(host, port);
      // What was meant for another server must not reach this one.
      this.#login = login;
      this.#transport = undefined;
      if (isSecure) this.withTls({ ...(this.#tls || {}), implicit: true });
    });
    variables.read('FROM', (address) => this.withSender(checked(address)));
    variables.read('TO', (addresses) => (this.#recipients = toList(addresses).map(checked)));
    variables.read('SEVERITY', (severity) => this.withMinimumSeverity(toSeverity(severity)));
    return this;
  }

  /** `'app@example.org'`, or `'Shop <app@example.org>'`. */
  withSender(address: string): this {
    this.#sender = address;
    return this;
  }

  /** One address, with or without a name. Call it again for each further one. */
  addRecipient(address: string): this {
    this.#recipients.push(address);
    return this;
  }

  withSmtpServer(host: string, port = 25): this {
    if (typeof host !== 'string' || !(HOST_NAME.test(host) || isIP(host))) {
      // A URL that is given by mistake may hold a password.
      const shown = typeof host === 'string' ? host.replace(/.*@/s, '***@') : host;
      throw invalidArgument('The SMTP server', "a host's name or address alone, such as 'smtp.example.org'", shown);
    }
    if (!Number.isInteger(port) || port < 1 || port > 65_535)
      throw invalidArgument('The port', 'a number from 1 to 65535', port);
    this.#server = { host, port };
    return this;
  }

  /** Unless the server is `localhost`, this makes TLS a must. See `withoutTls`. */
  withAuthentication(user: string, password: string): this {
    if (typeof user !== 'string' || !user) throw invalidArgument('The user', 'a string that is not empty', user);
    if (typeof password !== 'string' || !password) throw mistake('The password must be a string that is not empty');
    this.#login = { user, password };
    return this;
  }

  /** The name to greet the server with. Defaults to the host's name if that has a domain, and else the sender's domain. */
  withClientName(name: string): this {
    this.#clientName = parseClientName(name);
    return this;
  }

  /** Sends only over TLS, and verifies the certificate even of `localhost`. Without this, TLS is used where offered. */
  withTls(options: MailTlsOptions = {}): this {
    if (typeof options !== 'object' || options === null) throw mistake('The TLS options must be an object');
    this.#tls = { ...options };
    return this;
  }

  /** Never uses TLS, and so allows a password to be sent in clear to another host. */
  withoutTls(): this {
    this.#tls = false;
    return this;
  }

  /** Sends through your own nodemailer transport, in place of an SMTP server. Closing it is up to you. */
  withTransport(transport: MailTransport): this {
    if (typeof transport?.sendMail !== 'function') {
      throw mistake("The transport must have a sendMail(), as the result of nodemailer's createTransport() does");
    }
    this.#transport = transport;
    return this;
  }

  /**
   * May hold `{severity}`, `{path}`, `{message}`, `{host}` and `{tags.NAME}`.
   * Defaults to `'{severity} event for {path}'`.
   */
  withSubject(template: string): this {
    this.#subject = template;
    return this;
  }

  /** Events and checks below it are not mailed. Defaults to `ERROR`. */
  withMinimumSeverity(severity: EventSeverity): this {
    if (rankOf(severity) < 0)
      throw invalidArgument('The severity', `one of ${Object.keys(EventSeverity).join(', ')}`, severity);
    this.#minimumSeverity = severity;
    return this;
  }

  /** Past this many mails in a period, events are folded into digests. Defaults to 10 a minute. */
  withRateLimit(mails: number, period: Duration): this {
    if (!Number.isSafeInteger(mails) || mails < 1)
      throw invalidArgument('The rate limit', 'a whole number above zero', mails);
    this.#rateLimit = { mails, periodMs: toMilliseconds(period, "The rate limit's period") };
    return this;
  }

  /** Past this many mails in 24 hours, events are folded into one digest an hour. Defaults to 200. */
  withDailyLimit(mails: number): this {
    if (!Number.isSafeInteger(mails) || mails < 1)
      throw invalidArgument('The daily limit', 'a whole number above zero', mails);
    this.#dailyLimit = mails;
    return this;
  }

  /** The deadline of `flush()` and `destroy()`. Defaults to 10 seconds. */
  withFlushTimeout(timeout: Duration): this {
    this.#flushTimeout = toMilliseconds(timeout, 'The flush timeout');
    return this;
  }

  build(): Backend {
    if (this.#sender === undefined) throw this.#lacks('a sender', 'withSender()', 'FROM');
    const sender = parseAddress(this.#sender, 'The sender');
    return this.#create({
      sender,
      recipients: this.#distinctRecipients(),
      subject: compileSubject(this.#subject),
      route: this.#route(sender),
      minimumSeverity: this.#minimumSeverity,
      rateLimit: this.#rateLimit,
      dailyLimit: this.#dailyLimit,
      flushTimeout: this.#flushTimeout,
    });
  }

  #lacks(what: string, method: string, variable: string): Error {
    const mend = this.#readsEnvironment ? `set VIBE_MAIL_${variable}` : `call ${method}`;
    return mistake(`The mail backend needs ${what}: ${mend}`);
  }

  #distinctRecipients(): Address[] {
    if (this.#recipients.length === 0) throw this.#lacks('a recipient', 'addRecipient()', 'TO');
    const all = this.#recipients.map((text) => parseAddress(text, 'A recipient'));
    return [...new Map(all.map((recipient) => [recipient.address.toLowerCase(), recipient])).values()];
  }

  #route(sender: Address): Settings['route'] {
    if (!this.#transport) {
      if (!this.#server) throw this.#lacks('a server', 'withSmtpServer() or withTransport()', 'URL');
      const clientName = this.#clientName ?? defaultClientName(sender);
      return { server: { ...this.#server, clientName, login: this.#login, tls: this.#tls } };
    }
    if (this.#server || this.#login || this.#clientName || this.#tls !== undefined) {
      throw mistake(
        'With withTransport(), the server, the greeting, the login and TLS are set on that transport, and not here',
      );
    }
    return { transport: this.#transport };
  }
}
