import { randomUUID } from 'node:crypto';
import { type DeliveryOutcome, DeliveryQueue, type DeliveryStats } from '@vibe/api';
import type { Address } from '../address.js';
import type { Content } from '../rendering/composer.js';
import type { MailTransport, Settings } from '../settings.js';
import { explain, isPermanent, type Refusal, refusalsIn, type SmtpError } from './failures.js';
import { secretsOf, smtpTransport } from './transport.js';

export const QUEUE_LIMIT = 1000;

interface Mail {
  /** The same at every try, so that a reader can hide a mail that came twice because its receipt was lost. */
  readonly message: Content & { readonly messageId: string; readonly date: Date };
  /** Who has yet to get it. */
  waiting: readonly string[];
}

/** Gets each mail to each recipient once. */
export class Outbox {
  readonly #sender: Address;
  readonly #recipients: readonly Address[];
  readonly #transport: MailTransport;
  readonly #place: string;
  readonly #secrets: string[];
  readonly #main: DeliveryQueue<Mail>;
  /** A recipient that is greylisted, or whose box is full, waits apart and holds up nobody else. */
  readonly #deferred = new Map<string, DeliveryQueue<Mail>>();
  #deferrals = 0;

  constructor({ sender, recipients, route }: Settings) {
    const server = 'server' in route ? route.server : undefined;
    this.#sender = sender;
    this.#recipients = recipients;
    this.#transport = 'server' in route ? smtpTransport(route.server) : route.transport;
    this.#place = server ? `${server.host}:${server.port}` : 'the transport';
    this.#secrets = server ? secretsOf(server) : [];
    this.#main = this.#createQueue('Mail');
  }

  /** The mails that nobody has got yet. */
  get backlog(): number {
    return this.#main.stats.queued;
  }

  get stats(): DeliveryStats {
    const all = [this.#main, ...this.#deferred.values()].map((queue) => queue.stats);
    const sum = (key: keyof DeliveryStats): number => all.reduce((total, stats) => total + stats[key], 0);
    const retries = sum('retries') + this.#deferrals;
    return { delivered: sum('delivered'), queued: sum('queued'), dropped: sum('dropped'), retries };
  }

  add(content: Content): void {
    const messageId = `<${randomUUID()}@${this.#sender.address.split('@')[1]}>`;
    const waiting = this.#recipients.map(({ address }) => address);
    this.#main.add({ message: { ...content, messageId, date: new Date() }, waiting });
  }

  /** The main queue goes first, as it feeds the others. */
  async finish(how: 'flush' | 'close', timeLeft: number): Promise<void> {
    const deadline = performance.now() + timeLeft;
    await this.#main[how](timeLeft);
    await Promise.all([...this.#deferred.values()].map((queue) => queue[how](deadline - performance.now())));
  }

  #createQueue(name: string): DeliveryQueue<Mail> {
    return new DeliveryQueue({
      name,
      itemName: 'mail',
      send: ([mail], signal) => this.#send(mail!, signal),
      limit: QUEUE_LIMIT,
      batchSize: 1,
      sendTimeout: '30s',
      maxBackoff: '1m',
      secrets: this.#secrets,
    });
  }

  async #send(mail: Mail, signal: AbortSignal): Promise<DeliveryOutcome | undefined> {
    const [from, to] = [this.#sender, [...this.#recipients]];
    const envelope = { from: from.address, to: [...mail.waiting] };
    try {
      const result = await this.#transport.sendMail({ ...mail.message, from, to, envelope, signal });
      // After an abort the queue has taken the mail back, or counted it as lost.
      return signal.aborted ? undefined : this.#sentToSome(mail, refusalsIn(result));
    } catch (error) {
      return this.#sentToNone(mail, error as SmtpError);
    }
  }

  #sentToSome({ message }: Mail, refusals: Refusal[]): DeliveryOutcome | undefined {
    for (const { address } of refusals.filter((refusal) => !refusal.isPermanent)) {
      const queue = this.#deferred.get(address) ?? this.#createQueue(`Mail to ${address}`);
      this.#deferred.set(address, queue);
      this.#deferrals++;
      queue.add({ message, waiting: [address] });
    }
    const final = refusals.filter((refusal) => refusal.isPermanent);
    return final.length > 0 ? { status: 'partial', dropped: 0, reason: this.#describe(final) } : undefined;
  }

  #sentToNone(mail: Mail, error: SmtpError): DeliveryOutcome {
    const refusals = refusalsIn(error);
    const deferred = refusals.filter((refusal) => !refusal.isPermanent);
    const isAboutRecipients = refusals.length === mail.waiting.length;
    const reason = isAboutRecipients ? this.#describe(refusals) : `at ${this.#place}, ${explain(error)}`;
    if (isAboutRecipients) mail.waiting = deferred.map(({ address }) => address);
    const isFinal = isAboutRecipients ? deferred.length === 0 : isPermanent(error ?? {});
    return isFinal
      ? { status: 'refused', reason: `${reason}. It was "${mail.message.subject}"` }
      : { status: 'retry', reason };
  }

  #describe(refusals: Refusal[]): string {
    return `at ${this.#place}, ${refusals.map(({ reason }) => reason).join(', ')}`;
  }
}
