import type { ServerResponse } from 'node:http';
import type { Server, Socket } from 'node:net';
import { setImmediate } from 'node:timers';
import { inBackground } from '@vibe/api/backend';
import { isGone } from '#internal/serving';
import { every } from '../../every.js';
import { DATA_HEADERS, drained } from '../../http/respond.js';
import { stringify, type Json } from '../json.js';

const TICK_MS = 500;
const TICKS_A_HEARTBEAT = 30;

/** A server that is only handed its connections never listens, and must not count as one that has stopped. */
const seenListening = new WeakSet<Server>();

/** `server.close()` tells nobody, and waits for every answer to end, which a stream never does by itself. */
function hasStopped(server: Server | undefined): boolean {
  if (server?.listening) seenListening.add(server);
  return server !== undefined && !server.listening && seenListening.has(server);
}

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
    // A connection that was kept for another request would hold up its server's end.
    const closing = response.req.httpVersionMajor === 1 && { Connection: 'close' };
    response.writeHead(200, { ...DATA_HEADERS, 'Content-Type': contentType, ...unbuffered, ...closing }).write(':\n\n');
    const socket: Socket & { server?: Server } = response.req.socket;
    let ticks = 0;
    const tick = (): void => {
      if (!this.#isOpen) return clearInterval(timer);
      if (hasStopped(socket.server) || (closing && socket.readableEnded)) return this.close();
      if (++ticks % TICKS_A_HEARTBEAT !== 0) return;
      if (!this.#busy) response.write(':\n\n');
      onHeartbeat();
    };
    const timer = every(TICK_MS, tick);
    response.once('close', () => clearInterval(timer));
    tick();
    this.wake();
  }

  get #isOpen(): boolean {
    return !isGone(this.#response) && !this.#response.writableEnded;
  }

  /** Sends what waits, soon, so that a burst becomes one event and costs its sender nothing. */
  wake(): void {
    this.#wanted = true;
    if (this.#busy || !this.#isOpen) return;
    this.#busy = true;
    inBackground(() => setImmediate(() => void this.#send().catch(() => this.#response.destroy())));
  }

  close(): void {
    // A client that has stopped reading would never take the end.
    if (this.#response.writableNeedDrain) this.#response.destroy();
    else this.#response.end();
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
