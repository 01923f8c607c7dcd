import { Agent as HttpAgent, type ClientRequest } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { HttpError, InfluxDB, type Transport } from '@influxdata/influxdb-client';
import type { ServerSettings } from '../settings.js';

export interface Answer {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  /** Only that of a failure is read. */
  readonly body: string;
}

/** Requests through the official client's transport, over a socket that does not keep the process alive. */
export class Connection {
  readonly #agent: HttpAgent;
  readonly #transport: Transport;
  #isReused = false;

  constructor({ url, tls }: ServerSettings) {
    const options = { keepAlive: true, ...tls };
    const agent = (this.#agent = url.startsWith('https:') ? new HttpsAgent(options) : new HttpAgent(options));
    const [create, reuse] = [agent.createConnection.bind(agent), agent.reuseSocket.bind(agent)];
    agent.createConnection = (...args) => {
      this.#isReused = false;
      return (create(...args) as Socket).unref();
    };
    agent.reuseSocket = (socket: Duplex, request: ClientRequest) => {
      this.#isReused = true;
      reuse(socket, request);
      (socket as Socket).unref();
    };
    // The client's own timeout would leave the socket open. The queue's aborts the request.
    this.#transport = new InfluxDB({ url, timeout: 0, transportOptions: { agent } }).transport;
  }

  /** Rejects only if there was no answer. */
  async post(path: string, body: string, headers: Record<string, string>, signal: AbortSignal): Promise<Answer> {
    try {
      return await this.#post(path, body, headers, signal);
    } catch (error) {
      // A server may close an idle connection just as it is taken up again, and that is no outage.
      if (!this.#isReused || (error as NodeJS.ErrnoException).code !== 'ECONNRESET') throw error;
      return this.#post(path, body, headers, signal);
    }
  }

  close(): void {
    this.#agent.destroy();
  }

  #post(path: string, body: string, given: Record<string, string>, signal: AbortSignal): Promise<Answer> {
    const headers = { 'content-type': 'text/plain; charset=utf-8', ...given };
    return new Promise((resolve, reject) => {
      let answer: Answer;
      // `send`, unlike `request`, does not collect a body of any size from whatever is at that URL.
      this.#transport.send(
        path,
        body,
        { method: 'POST', headers, gzipThreshold: 0, signal },
        {
          responseStarted: (headers, status = 0) => void (answer = { status, headers, body: '' }),
          complete: () => resolve(answer),
          error: (error) =>
            error instanceof HttpError ? resolve({ ...answer, body: error.body ?? '' }) : reject(error),
        },
      );
    });
  }
}
