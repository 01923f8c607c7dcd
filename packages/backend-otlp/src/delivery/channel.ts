import { type DeliveryOutcome, DeliveryQueue, reportError, VibeError } from '@vibe/api';
import { HttpClient } from '#internal/posting';
import type { Endpoint } from '../settings/endpoint.js';
import { secretsOf } from '../settings/headers.js';
import type { Signal } from '../settings/settings.js';
import type { OtlpStats } from '../types.js';
import { type Verdict, verdictOf } from './answers.js';
import { halve, type Pack } from './pack.js';
import { Packer } from './packer.js';
import { encodeRequest } from './request.js';

/** With room for the resource, this is within the 500 KB that the strictest receiver takes. */
const REQUEST_BYTES = 480_000;
/** A receiver that finds so little too large takes nothing. */
const TINY_BYTES = 1024;
const QUEUE_BYTES = 64 * 1024 * 1024;

/** After so many refusals in a row that any request would get, what comes is dropped unsent for a while. */
const PATIENCE = 3;
const REST_MS = 5000;
const REST_WITHOUT_LOGS_MS = 60_000;

/** The default level takes three times as long, to save a tenth. Each chunk is a trip to the thread pool. */
const COMPRESSION = { level: 1, memLevel: 9, chunkSize: 192 * 1024 };

const ITEM_NAMES = { metrics: 'data point', logs: 'log record' };

type Outcome = DeliveryOutcome<Pack> | undefined;

/** Gets one signal to its endpoint. Each has its own queue and connection, so neither holds up the other. */
export class Channel {
  readonly packer: Packer;
  readonly #signal: Signal;
  readonly #endpoint: Endpoint;
  readonly #resource: () => Buffer;
  /** Without a login or a query, which may be secret. */
  readonly #shownUrl: string;
  readonly #client: HttpClient;
  readonly #queue: DeliveryQueue<Pack>;
  #requestBytes = REQUEST_BYTES;
  #refusalsInARow = 0;
  #restsUntil = -Infinity;
  #takesNoLogs = false;
  #lastWarning = '';
  /** Items that were dropped while the queue took them for delivered, and those of them that are yet to be reported. */
  #discarded = 0;
  #unreported = 0;

  constructor(signal: Signal, endpoint: Endpoint, limit: number, resource: () => Buffer) {
    const { url, tls, proxy, timeoutMs } = endpoint;
    this.#signal = signal;
    this.#endpoint = endpoint;
    this.#resource = resource;
    this.#shownUrl = url.origin + url.pathname;
    this.#client = new HttpClient({ url: url.origin, tls, proxy, timeoutMs, compression: COMPRESSION });
    this.#queue = new DeliveryQueue({
      name: 'OTLP',
      itemName: ITEM_NAMES[signal],
      send: (packs, abort) => this.#send(packs, abort),
      countOf: ({ count }) => count,
      limit,
      batchSize: limit,
      bytes: { of: ({ size }) => size, limit: QUEUE_BYTES, batchSize: REQUEST_BYTES },
      // The client's own deadline comes first, and may start again for a connection that had gone stale.
      sendTimeout: 2 * timeoutMs + 5000,
      secrets: secretsOf(endpoint),
    });
    // A full queue drops whole packs, so each is a small share of it.
    this.packer = new Packer(Math.ceil(limit / 100), (pack) => this.#queue.add(pack));
  }

  get stats(): OtlpStats {
    this.packer.drain();
    const { delivered, queued, dropped, retries } = this.#queue.stats;
    return { written: delivered - this.#discarded, queued, dropped: dropped + this.#discarded, retries };
  }

  flush(timeLeft: number): Promise<void> {
    if (!this.#takesNoLogs) this.#restsUntil = -Infinity;
    this.packer.drain();
    return this.#queue.flush(timeLeft);
  }

  async close(timeLeft: number): Promise<void> {
    this.packer.drain();
    await this.#queue.close(timeLeft);
    this.#client.close();
    this.#reportUnsent();
  }

  async #send(batch: readonly Pack[], abort: AbortSignal): Promise<Outcome> {
    if (performance.now() < this.#restsUntil) return this.#discard(batch);
    this.#reportUnsent();
    const { sent, rest } = divide(batch, this.#requestBytes);
    const verdict = await this.#post(sent, abort);
    const { kind } = verdict;
    if (kind === 'later') return { status: 'retry', reason: verdict.reason, after: verdict.afterMs };
    if (kind === 'too large' && countOf(sent) > 1) {
      this.#requestBytes = bytesOf(sent) / 2;
      return { status: 'unfinished', rest: [...sent, ...rest] };
    }
    if (kind === 'no such path' && this.#signal === 'logs') return this.#doWithoutLogs(batch);
    if (kind === 'barred' || kind === 'no such path' || (kind === 'too large' && bytesOf(sent) <= TINY_BYTES)) {
      this.#requestBytes = REQUEST_BYTES;
      if (++this.#refusalsInARow >= PATIENCE) this.#restsUntil = performance.now() + REST_MS;
      return { status: 'partial', reason: verdict.reason, dropped: countOf(batch) };
    }

    this.#refusalsInARow = 0;
    this.#takesNoLogs = false;
    // A 413 may have been a passing fault, so a smaller size holds only until the queue is empty.
    if (countOf(sent) === this.#queue.stats.queued) this.#requestBytes = REQUEST_BYTES;
    if (kind !== 'taken') return { status: 'partial', reason: verdict.reason, dropped: countOf(sent), rest };
    return this.#receipt(verdict, rest);
  }

  #receipt({ rejected, remark }: Verdict & { kind: 'taken' }, rest: readonly Pack[]): Outcome {
    if (rejected > 0) {
      return {
        status: 'partial',
        reason: `${this.#shownUrl} rejected them${remark && ` (${remark})`}`,
        dropped: rejected,
        rest,
      };
    }
    if (remark === '' || remark === this.#lastWarning) return { status: 'unfinished', rest };
    this.#lastWarning = remark;
    return { status: 'partial', reason: `${this.#shownUrl} rejected nothing, but warns (${remark})`, dropped: 0, rest };
  }

  async #post(packs: readonly Pack[], signal: AbortSignal): Promise<Verdict> {
    const { url, gzip } = this.#endpoint;
    const headers = { ...this.#endpoint.headers, 'content-type': 'application/x-protobuf' };
    const body = encodeRequest(this.#resource(), packs);
    try {
      return verdictOf(
        await this.#client.post({ path: url.pathname + url.search, headers, body, gzip, signal }),
        this.#shownUrl,
      );
    } catch (error) {
      const mend = url.port === '4317' ? '; port 4317 is usually for gRPC, and 4318 for HTTP' : '';
      return {
        kind: 'later',
        reason: `no answer from ${this.#shownUrl} (${(error as Error).message})${mend}`,
        afterMs: 0,
      };
    }
  }

  /** Many receivers take only metrics. One may yet be given a pipeline for logs, so it is asked again now and then. */
  #doWithoutLogs(batch: readonly Pack[]): Outcome {
    const isNews = !this.#takesNoLogs;
    this.#takesNoLogs = true;
    this.#restsUntil = performance.now() + REST_WITHOUT_LOGS_MS;
    if (!isNews) return this.#discard(batch);
    const reason = `${this.#shownUrl} takes no logs, so events and alerts are left out`;
    return { status: 'partial', reason, dropped: countOf(batch) };
  }

  #discard(batch: readonly Pack[]): undefined {
    this.#discarded += countOf(batch);
    if (!this.#takesNoLogs) this.#unreported += countOf(batch);
  }

  #reportUnsent(): void {
    const count = this.#unreported;
    if (count === 0) return;
    this.#unreported = 0;
    const amount = `${count} ${ITEM_NAMES[this.#signal]}${count === 1 ? '' : 's'}`;
    const message = `Dropped ${amount} unsent, as ${this.#shownUrl} was refusing every request`;
    reportError(new VibeError('VIBE_DELIVERY_REFUSED', message), 'OTLP');
  }
}

const countOf = (packs: readonly Pack[]): number => packs.reduce((sum, { count }) => sum + count, 0);
const bytesOf = (packs: readonly Pack[]): number => packs.reduce((sum, { size }) => sum + size, 0);

/** As much of the front as fits in `room` bytes, but at least one item. */
function divide(batch: readonly Pack[], room: number): { sent: Pack[]; rest: Pack[] } {
  const packs = [...batch];
  while (packs[0]!.size > room && packs[0]!.count > 1) packs.splice(0, 1, ...halve(packs[0]!));
  const firstOver = packs.findIndex(({ size }, i) => (room -= size) < 0 && i > 0);
  return { sent: packs.splice(0, firstOver < 0 ? packs.length : firstOver), rest: packs };
}
