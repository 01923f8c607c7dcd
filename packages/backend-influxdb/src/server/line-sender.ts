import { type Answer, HttpClient } from '#internal/posting';
import type { Pack } from '../lines/pack.js';
import type { Destination, ServerSettings } from '../settings.js';
import { type Verdict, verdictOf } from './answers.js';
import { authorizationOf } from './authorization.js';

/** How servers that take 2.x writes but have no sessions (1.8, 3.x, VictoriaMetrics) answer a sign-in. */
const NO_SIGN_IN = [400, 404, 405];

/** The headers that a sign-in led to, or the answer with which it failed. */
type Session = { readonly headers: Record<string, string> } | { readonly failure: Answer };

/** Writes lines to one database or bucket, signing in where the server wants that. Writes may overlap. */
export class LineSender {
  readonly #url: string;
  readonly #destination: Destination;
  readonly #client: HttpClient;
  readonly #path: string;
  readonly #authorization: Record<string, string>;
  readonly #signsIn: boolean;
  #session: Promise<Session> | undefined;
  #receipts = 0;
  #lastReceiptAt = -Infinity;

  constructor(settings: ServerSettings) {
    const { url, destination, credentials } = settings;
    this.#url = url;
    this.#destination = destination;
    this.#client = new HttpClient(settings);
    this.#path = writePath(destination);
    this.#authorization = authorizationOf(settings);
    this.#signsIn = destination.version === 2 && !!credentials && 'user' in credentials && credentials.user !== '';
  }

  /** How many writes with lines in them the server has taken. While it grows, the server is at work. */
  get receipts(): number {
    return this.#receipts;
  }

  get lastReceiptAt(): number {
    return this.#lastReceiptAt;
  }

  /** Never rejects. */
  async write({ bytes, count }: Pack, signal: AbortSignal): Promise<Verdict> {
    try {
      const body = count > 0 ? bytes.subarray(0, -1) : bytes;
      const answer = await (this.#signsIn
        ? this.#writeInSession(body, signal)
        : this.#post(body, this.#authorization, signal));
      const verdict = verdictOf(answer, this.#url, this.#destination);
      if (verdict.kind !== 'receipt') return verdict;
      if (count > 0) {
        this.#receipts++;
        this.#lastReceiptAt = performance.now();
      }
      return { ...verdict, dropped: Math.min(verdict.dropped, count) };
    } catch (error) {
      return { kind: 'outage', reason: `no answer from ${this.#url} (${(error as Error).message})` };
    }
  }

  close(): void {
    this.#client.close();
  }

  async #writeInSession(body: Buffer, signal: AbortSignal, isLastTry = !this.#session): Promise<Answer> {
    const signingIn = (this.#session ??= this.#signIn(signal));
    const forget = (): void => {
      if (this.#session === signingIn) this.#session = undefined;
    };
    signingIn.catch(forget);
    const session = await signingIn;
    if ('failure' in session) {
      forget();
      return session.failure;
    }
    const answer = await this.#post(body, session.headers, signal);
    // A session ends after some minutes, and when the server restarts.
    if (answer.status !== 401 || isLastTry) return answer;
    forget();
    return this.#writeInSession(body, signal, true);
  }

  async #signIn(signal: AbortSignal): Promise<Session> {
    const headers = this.#authorization;
    const answer = await this.#client.post({
      path: '/api/v2/signin',
      headers,
      body: Buffer.alloc(0),
      gzip: false,
      signal,
    });
    if (answer.status >= 300) return NO_SIGN_IN.includes(answer.status) ? { headers } : { failure: answer };
    const cookie = (answer.headers['set-cookie'] ?? []).map((text) => text.split(';')[0]).join('; ');
    return { headers: cookie ? { cookie } : headers };
  }

  #post(body: Buffer, authorization: Record<string, string>, signal: AbortSignal): Promise<Answer> {
    const headers = { 'content-type': 'text/plain; charset=utf-8', ...authorization };
    return this.#client.post({ path: this.#path, headers, body, gzip: true, signal });
  }
}

function writePath(destination: Destination): string {
  const withQuery = (path: string, query: Record<string, string>): string =>
    `${path}?${new URLSearchParams(query).toString()}`;
  switch (destination.version) {
    case 1: {
      const { database: db, retentionPolicy: rp } = destination;
      return withQuery('/write', { db, ...(rp && { rp }), precision: 'ns' });
    }
    case 2: {
      const { organization: org, bucket } = destination;
      return withQuery('/api/v2/write', { ...(org && { org }), bucket, precision: 'ns' });
    }
    case 3:
      return withQuery('/api/v3/write_lp', {
        db: destination.database,
        precision: 'nanosecond',
        accept_partial: 'true',
      });
  }
}
