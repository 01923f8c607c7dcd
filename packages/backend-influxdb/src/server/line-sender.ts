import type { DeliveryOutcome } from '@vibe/api';
import type { Destination, ServerSettings } from '../settings.js';
import { isAmbiguous, outcomeOf, retryFor } from './answers.js';
import { authorizationOf } from './authorization.js';
import { type Answer, Connection } from './connection.js';

/** How servers that take 2.x writes but have no sessions (1.8, VictoriaMetrics) answer a sign-in. */
const NO_SIGN_IN = [400, 404, 405];

/** Writes batches of lines to one database or bucket, signing in where the server wants that. */
export class LineSender {
  readonly #url: string;
  readonly #destination: Destination;
  readonly #connection: Connection;
  readonly #path: string;
  readonly #authorization: Record<string, string>;
  readonly #signsIn: boolean;
  /** The headers that the last sign-in led to. */
  #session: Record<string, string> | undefined;

  constructor(settings: ServerSettings) {
    const { url, destination, credentials } = settings;
    this.#url = url;
    this.#destination = destination;
    this.#connection = new Connection(settings);
    this.#path = writePath(destination);
    this.#authorization = authorizationOf(settings);
    this.#signsIn = destination.version === 2 && credentials !== undefined && 'user' in credentials;
  }

  async send(lines: readonly string[], signal: AbortSignal): Promise<DeliveryOutcome | undefined> {
    try {
      const answer = await this.#write(lines.join('\n'), signal);
      if (answer.status === 204) return undefined;
      // If a write of no lines is refused too, the lines are not at fault and must be kept.
      const isSetUpWrong = isAmbiguous(answer) && (await this.#write('\n', signal)).status !== 204;
      return (isSetUpWrong ? retryFor : outcomeOf)(answer, this.#url, this.#destination);
    } catch (error) {
      return { status: 'retry', reason: `no answer from ${this.#url} (${describe(error as Error)})` };
    }
  }

  close(): void {
    this.#connection.close();
  }

  async #write(body: string, signal: AbortSignal): Promise<Answer> {
    if (!this.#signsIn) return this.#connection.post(this.#path, body, this.#authorization, signal);
    if (this.#session) {
      const answer = await this.#connection.post(this.#path, body, this.#session, signal);
      // A session ends after some minutes, and when the server restarts.
      if (answer.status !== 401) return answer;
      this.#session = undefined;
    }
    const signIn = await this.#connection.post('/api/v2/signin', '', this.#authorization, signal);
    if (signIn.status >= 300 && !NO_SIGN_IN.includes(signIn.status)) return signIn;
    const cookies = signIn.status < 300 ? [signIn.headers['set-cookie'] ?? []].flat() : [];
    const cookie = cookies.map((text) => text.split(';')[0]).join('; ');
    this.#session = cookie ? { cookie } : this.#authorization;
    return this.#connection.post(this.#path, body, this.#session, signal);
  }
}

function writePath(destination: Destination): string {
  if (destination.version === 2) {
    const { organization: org, bucket } = destination;
    return `/api/v2/write?${new URLSearchParams({ org, bucket, precision: 'ns' }).toString()}`;
  }
  const { database: db, retentionPolicy: rp } = destination;
  return `/write?${new URLSearchParams({ db, ...(rp && { rp }), precision: 'ns' }).toString()}`;
}

/** A host with several addresses fails with an `AggregateError`, which has no message. */
function describe(error: NodeJS.ErrnoException): string {
  if (error.code === 'EPROTO') return 'the TLS handshake failed; the server may be speaking plain HTTP';
  return error instanceof AggregateError ? (error.errors as Error[]).map(describe).join(', ') : error.message;
}
