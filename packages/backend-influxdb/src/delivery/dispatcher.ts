import { type DeliveryOutcome, DeliveryQueue, type DeliveryStats } from '@vibe/api';
import { LinePacker, type LineSink } from '../lines/line-packer.js';
import { freePacks, joinPacks, type Pack } from '../lines/pack.js';
import { isAboutRequest } from '../server/answers.js';
import { secretsOf } from '../server/authorization.js';
import { LineSender } from '../server/line-sender.js';
import type { Settings } from '../settings.js';
import { Inquiry } from './inquiry.js';
import { Sifter, type Suspect } from './sifter.js';
import { Tally } from './tally.js';
import { Witnesses } from './witnesses.js';

/** The batch that InfluxDB recommends. */
const REQUEST_LINES = 5000;
const REQUEST_BYTES = 1024 * 1024;
/** InfluxDB 3 answers a write after a second, so one at a time would be 5,000 lines a second at most. */
const REQUESTS_AT_ONCE = 8;
const QUEUE_BYTES = 128 * 1024 * 1024;
/** After so many failures in a row, a refused request makes way for those behind it, whoever is at fault. */
const PATIENCE = 3;

/**
 * Gets lines to the server. They wait in one queue, and the lines of a refused request move to a second one to be
 * sifted, so that no refusal holds up the lines that come after it.
 */
export class Dispatcher implements LineSink {
  readonly #sender: LineSender;
  readonly #witnesses = new Witnesses();
  readonly #sifter: Sifter;
  readonly #packer: LinePacker;
  readonly #fresh: DeliveryQueue<Pack>;
  readonly #suspects: DeliveryQueue<Suspect>;
  readonly #isVersion3: boolean;
  /** Lines that moved to the second queue, which the first counts as delivered. */
  #moved = 0;
  #requestBytes = REQUEST_BYTES;
  #requestsAtOnce = REQUESTS_AT_ONCE;
  #failuresInARow = 0;

  constructor(settings: Settings) {
    const { queueLimit: limit } = settings;
    // Each request has a deadline of its own, and a send makes a few in turn.
    const common = {
      name: 'InfluxDB',
      itemName: 'line',
      limit,
      sendTimeout: '2m',
      secrets: secretsOf(settings),
    } as const;
    this.#isVersion3 = settings.destination.version === 3;
    this.#sender = new LineSender(settings);
    this.#sifter = new Sifter(this.#sender, this.#witnesses);
    // A full queue drops whole packs, so each is a small share of it.
    this.#packer = new LinePacker(Math.min(Math.ceil(limit / 100), 500), (pack) => this.#fresh.add(pack));
    this.#fresh = new DeliveryQueue({
      ...common,
      send: (packs, signal) => this.#send(packs, signal),
      countOf: ({ count }) => count,
      batchSize: REQUEST_LINES * REQUESTS_AT_ONCE,
      bytes: { of: ({ bytes }) => bytes.length, limit: QUEUE_BYTES, batchSize: REQUEST_BYTES * REQUESTS_AT_ONCE },
    });
    this.#suspects = new DeliveryQueue({
      ...common,
      send: (suspects, signal) => this.#sifter.step(suspects, signal),
      countOf: ({ pack }) => pack.count,
      batchSize: limit,
      bytes: { of: ({ pack }) => pack.bytes.length, limit: QUEUE_BYTES, batchSize: QUEUE_BYTES / 2 },
    });
  }

  get avoidsTagNames(): boolean {
    return this.#isVersion3 || this.#sifter.mustAvoidTagNames;
  }

  get stats(): DeliveryStats {
    this.#packer.drain();
    const [fresh, suspects] = [this.#fresh.stats, this.#suspects.stats];
    const sum = (key: keyof DeliveryStats): number => fresh[key] + suspects[key];
    return {
      delivered: sum('delivered') - this.#moved,
      queued: sum('queued'),
      dropped: sum('dropped'),
      retries: sum('retries'),
    };
  }

  add(line: string): void {
    this.#packer.add(line);
  }

  flush(timeLeft: number): Promise<void> {
    return this.#finish('flush', timeLeft);
  }

  async close(timeLeft: number): Promise<void> {
    await this.#finish('close', timeLeft);
    this.#sender.close();
  }

  async #finish(how: 'flush' | 'close', timeLeft: number): Promise<void> {
    const deadline = performance.now() + timeLeft;
    this.#packer.drain();
    await this.#fresh[how](timeLeft);
    await this.#suspects[how](Math.max(deadline - performance.now(), 0));
  }

  async #send(packs: readonly Pack[], signal: AbortSignal): Promise<DeliveryOutcome<Pack>> {
    const later = this.#intoRequests(packs);
    const requests = later.splice(0, this.#requestsAtOnce).map((parts) => ({ parts, whole: joinPacks(parts) }));
    const { receipts } = this.#sender;
    const verdicts = await Promise.all(requests.map(({ whole }) => this.#sender.write(whole, signal)));

    const tally = new Tally(verdicts);
    const inquiry = new Inquiry(this.#sender, this.#witnesses, signal);
    const again: Pack[][] = [];
    const suspects: Suspect[] = [];
    const delivered: Pack[] = [];
    for (const [i, { parts, whole }] of requests.entries()) {
      const verdict = verdicts[i]!;
      if (tally.settles(verdict)) {
        delivered.push(...parts, whole);
      } else if (verdict.kind !== 'refusal' || tally.hasOutage) {
        again.push(parts);
      } else if (verdict.status === 413 && parts.length > 1) {
        this.#requestBytes = Math.min(this.#requestBytes, whole.bytes.length / 2);
        again.push(parts);
      } else {
        // The first 500 is most likely the server's own trouble.
        const isWorthAsking = isAboutRequest(verdict) || this.#failuresInARow > 0;
        const pack = isWorthAsking ? await inquiry.blame(whole, verdict, receipts) : undefined;
        const makesWay = later.length > 0 && this.#failuresInARow >= PATIENCE;
        if (pack || makesWay)
          suspects.push({ pack: pack ?? whole, refusal: pack && verdict, isUndecided: !pack, receipts });
        else again.push(parts);
        if (!pack) tally.putOff(verdict);
      }
    }

    // A server that is in trouble is asked one thing at a time.
    this.#requestsAtOnce = tally.hasOutage ? 1 : Math.min(this.#requestsAtOnce * 2, REQUESTS_AT_ONCE);
    this.#failuresInARow = tally.hasOutage ? this.#failuresInARow + 1 : 0;
    // After an abort the queue has taken all the lines back, or counted them as lost.
    if (signal.aborted) return tally.outcome(packs);
    freePacks(delivered);
    for (const suspect of suspects) {
      this.#moved += suspect.pack.count;
      this.#suspects.add(suspect);
    }
    return tally.outcome([...again, ...later].flat());
  }

  #intoRequests(packs: readonly Pack[]): Pack[][] {
    const requests: Pack[][] = [];
    let [lines, bytes] = [Infinity, Infinity];
    for (const pack of packs) {
      if (lines + pack.count > REQUEST_LINES || bytes + pack.bytes.length > this.#requestBytes) {
        requests.push([]);
        lines = bytes = 0;
      }
      requests.at(-1)!.push(pack);
      lines += pack.count;
      bytes += pack.bytes.length;
    }
    return requests;
  }
}
