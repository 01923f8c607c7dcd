import type { ServerResponse } from 'node:http';
import { DATA_HEADERS, drained } from '../../http/respond.js';
import { stringify, type Json } from '../json.js';

const HEARTBEAT_MS = 15_000;

/** Server-sent events. They are taken only as fast as the client reads, so a slow one fills no buffer here. */
export class EventStream {
  readonly #response: ServerResponse;
  readonly #take: () => Iterable<Json>;
  #busy = false;
  #wanted = false;

  constructor(response: ServerResponse, take: () => Iterable<Json>, onHeartbeat: () => void) {
    this.#response = response;
    this.#take = take;
    const contentType = 'text/event-stream; charset=utf-8';
    // The last two ask compressing middleware and nginx not to hold events back.
    const unbuffered = { 'Cache-Control': 'no-store, no-transform', 'X-Accel-Buffering': 'no' };
    response.writeHead(200, { ...DATA_HEADERS, 'Content-Type': contentType, ...unbuffered }).write(':\n\n');
    const heartbeat = setInterval(() => {
      if (!this.#isOpen) return clearInterval(heartbeat);
      if (!this.#busy) response.write(':\n\n');
      onHeartbeat();
    }, HEARTBEAT_MS).unref();
    response.once('close', () => clearInterval(heartbeat));
    this.wake();
  }

  get #isOpen(): boolean {
    return !this.#response.destroyed && !this.#response.writableEnded;
  }

  /** Sends what waits, soon, so that a burst becomes one event and costs its sender nothing. */
  wake(): void {
    this.#wanted = true;
    if (this.#busy || !this.#isOpen) return;
    this.#busy = true;
    setImmediate(() => void this.#send().catch(() => this.#response.destroy()));
  }

  close(): void {
    this.#response.end();
  }

  async #send(): Promise<void> {
    this.#wanted = false;
    for (const event of this.#isOpen ? this.#take() : []) {
      if (!this.#response.write(`data: ${stringify(event)}\n\n`)) await drained(this.#response);
      if (!this.#isOpen) break;
    }
    this.#busy = false;
    if (this.#wanted) this.wake();
  }
}
