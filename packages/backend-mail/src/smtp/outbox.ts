import { randomUUID } from 'node:crypto';
import { type DeliveryOutcome, DeliveryQueue, type DeliveryStats } from '@vibe/api';
import { settlesWithin } from '@vibe/api/backend';
import { type Address, domainOf, needsUtf8 } from '../address.js';
import type { Content } from '../rendering/composer.js';
import type { Settings } from '../settings.js';
import { Attempt } from './attempt.js';
import { explain, isAboutMail, isDeferral, isPermanent, type Refusal, refusalsIn, type SmtpError } from './failures.js';
import { secretsOf, type Send, sendThrough, sendTo } from './transport.js';

export const QUEUE_LIMIT = 1000;
const MOST_MAILS_APART = 100;
/** How long a confirmation may hold up the mails behind it. */
const PATIENCE_MS = 5000;
const LONGEST_DEFERRAL_MS = 24 * 3_600_000;

interface Mail {
  /** The same at every try, so that a reader can hide a mail that came twice because its receipt was lost. */
  readonly message: Content & { readonly messageId: string; readonly date: Date };
  /** Who has yet to get it. */
  waiting: readonly string[];
  /** When a server first said to try again later. */
  deferredAt?: number;
  /** Whether it has a queue to itself. */
  isApart?: boolean;
  /** The try that it took along to that queue. */
  attempt?: Attempt | undefined;
}

/** Gets each mail to each recipient once. What holds up one mail or one recipient holds up no other. */
export class Outbox {
  readonly #sender: Address;
  readonly #recipients: readonly Address[];
  readonly #transport: Send;
  readonly #place: string;
  readonly #secrets: string[];
  readonly #main: DeliveryQueue<Mail>;
  /** For a recipient that is greylisted, or whose box is full. */
  readonly #byRecipient = new Map<string, DeliveryQueue<Mail>>();
  /** For a mail that the server defers, or is slow to confirm. Oldest first. */
  readonly #byMail = new Map<Mail, DeliveryQueue<Mail>>();
  /** What the queues' own stats lack: the counts of those that are gone, and the moves between them. */
  readonly #adjustment = { delivered: 0, queued: 0, dropped: 0, retries: 0 };

  constructor({ sender, recipients, route }: Settings) {
    const server = 'server' in route ? route.server : undefined;
    this.#sender = sender;
    this.#recipients = recipients;
    this.#transport = 'server' in route ? sendTo(route.server) : sendThrough(route.transport);
    this.#place = server ? `${server.host}:${server.port}` : 'the transport';
    this.#secrets = server ? secretsOf(server) : [];
    this.#main = this.#createQueue('Mail', '1m');
  }

  /** The mails that wait for the server to be there at all. */
  get backlog(): number {
    const unanswered = [...this.#byMail].filter(
      ([mail, { stats }]) => mail.deferredAt === undefined && stats.queued > 0,
    );
    return this.#main.stats.queued + unanswered.length;
  }

  get stats(): DeliveryStats {
    const all = [this.#main, ...this.#sideQueues].map((queue) => queue.stats);
    const sum = (key: keyof DeliveryStats): number =>
      all.reduce((total, stats) => total + stats[key], this.#adjustment[key]);
    return { delivered: sum('delivered'), queued: sum('queued'), dropped: sum('dropped'), retries: sum('retries') };
  }

  add(content: Content): void {
    const messageId = `<${randomUUID()}@${domainOf(this.#sender.address)}>`;
    const waiting = this.#recipients.map(({ address }) => address);
    this.#main.add({ message: { ...content, messageId, date: new Date() }, waiting });
  }

  /** The main queue goes first, as it feeds the others. Those may make further ones. */
  async finish(how: 'flush' | 'close', timeLeft: number): Promise<void> {
    const deadline = performance.now() + timeLeft;
    const finished = new Set<DeliveryQueue<Mail>>();
    for (
      let queues = [this.#main];
      queues.length > 0;
      queues = this.#sideQueues.filter((queue) => !finished.has(queue))
    ) {
      queues.forEach((queue) => finished.add(queue));
      await Promise.all(queues.map((queue) => queue[how](Math.max(deadline - performance.now(), 0))));
    }
    if (how === 'close') for (const { attempt } of this.#byMail.keys()) attempt?.abort();
  }

  get #sideQueues(): DeliveryQueue<Mail>[] {
    return [...this.#byRecipient.values(), ...this.#byMail.values()];
  }

  #createQueue(name: string, maxBackoff: '1m' | '5m'): DeliveryQueue<Mail> {
    return new DeliveryQueue({
      name,
      itemName: 'mail',
      send: ([mail], signal) => this.#send(mail!, signal),
      limit: QUEUE_LIMIT,
      batchSize: 1,
      // An attempt has deadlines of its own, and ends before this.
      sendTimeout: '15m',
      maxBackoff,
      secrets: this.#secrets,
    });
  }

  async #send(mail: Mail, signal: AbortSignal): Promise<DeliveryOutcome | undefined> {
    const attempt = mail.attempt ?? this.#start(mail);
    mail.attempt = undefined;
    signal.addEventListener('abort', attempt.abort);
    while (!mail.isApart && !(await settlesWithin(attempt.ending, PATIENCE_MS, false))) {
      if (attempt.isHandedOver) return this.#setApart(mail, attempt);
    }
    const ending = await attempt.ending;
    // After an abort the queue has counted the mail as lost.
    if (signal.aborted) return undefined;
    if ('result' in ending) return this.#sentToSome(mail, refusalsIn(ending.result));
    const outcome = this.#sentToNone(mail, ending.error);
    return outcome.status === 'retry' && !mail.isApart && isAboutMail(ending.error)
      ? this.#setApart(mail, attempt)
      : outcome;
  }

  #start({ message, waiting }: Mail): Attempt {
    const envelope = { from: this.#sender.address, to: [...waiting] };
    // A header may have UTF-8 only if the envelope has, as only then is the server told of it.
    const allowsUtf8 = [envelope.from, ...waiting].some(needsUtf8);
    const to = this.#recipients.filter(({ address }) => allowsUtf8 || !needsUtf8(address));
    return new Attempt(this.#transport, { ...message, from: this.#sender, to, envelope });
  }

  /** Moves a mail to a queue of its own, which takes over the attempt and its outcome. */
  #setApart(mail: Mail, attempt: Attempt): undefined {
    for (const [other, queue] of this.#byMail) if (queue.stats.queued === 0) this.#retire(other, queue);
    const [oldest] = this.#byMail;
    if (oldest && this.#byMail.size >= MOST_MAILS_APART) this.#retire(...oldest);
    const queue = this.#createQueue('Mail', '5m');
    this.#byMail.set(Object.assign(mail, { isApart: true, attempt }), queue);
    this.#adjustment.delivered--;
    queue.add(mail);
  }

  #retire(mail: Mail, queue: DeliveryQueue<Mail>): void {
    void queue.close(0);
    mail.attempt?.abort();
    this.#byMail.delete(mail);
    for (const key of ['delivered', 'dropped', 'retries'] as const) this.#adjustment[key] += queue.stats[key];
  }

  #sentToSome({ message }: Mail, refusals: Refusal[]): DeliveryOutcome | undefined {
    for (const { address } of refusals.filter((refusal) => !refusal.isPermanent)) {
      const queue = this.#byRecipient.get(address) ?? this.#createQueue(`Mail to ${address}`, '1m');
      this.#byRecipient.set(address, queue);
      this.#adjustment.retries++;
      queue.add({ message, waiting: [address], deferredAt: performance.now() });
    }
    const final = refusals.filter((refusal) => refusal.isPermanent);
    return final.length > 0 ? { status: 'partial', dropped: 0, reason: this.#describe(final) } : undefined;
  }

  #sentToNone(mail: Mail, error: SmtpError): DeliveryOutcome {
    const refusals = refusalsIn(error);
    const deferred = refusals.filter((refusal) => !refusal.isPermanent);
    const isAboutRecipients = refusals.length === mail.waiting.length;
    const reason = isAboutRecipients ? this.#describe(refusals) : `at ${this.#place}, ${explain(error)}`;
    const drop = (why: string): DeliveryOutcome => ({
      status: 'refused',
      reason: `${why}. It was "${mail.message.subject}"`,
    });
    if (isAboutRecipients ? deferred.length === 0 : isPermanent(error ?? {})) return drop(reason);
    if (isAboutRecipients) mail.waiting = deferred.map(({ address }) => address);
    if (isAboutRecipients || isDeferral(error) || isAboutMail(error)) mail.deferredAt ??= performance.now();
    const isTooOld = performance.now() - (mail.deferredAt ?? Infinity) >= LONGEST_DEFERRAL_MS;
    return isTooOld ? drop(`deferred for 24 hours; ${reason}`) : { status: 'retry', reason };
  }

  #describe(refusals: Refusal[]): string {
    return `at ${this.#place}, ${refusals.map(({ reason }) => reason).join(', ')}`;
  }
}
