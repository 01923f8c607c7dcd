import { createServer, type Server, type Socket } from 'node:net';
import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';
import type { Server as TlsServer, TlsOptions } from 'node:tls';
import { builtin } from '../builtins.js';
import { every } from '../every.js';
import type { Dispatcher } from './calls.js';
import { Channel, type Seat } from './channel.js';
import type { TransportLimits } from './limits.js';

const TLS_HANDSHAKE = 0x16;

const peerKey = (socket: Socket): string => `${socket.localAddress} ${socket.remoteAddress} ${socket.remotePort}`;

/** Accepts sockets, plain and TLS on one port, and holds them to their number and their deadlines. */
export class Transport {
  /** Not yet listening. */
  readonly server: Server = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 }, (socket) =>
    this.#accept(socket),
  );
  readonly #dispatch: Dispatcher;
  readonly #limits: TransportLimits;
  readonly #tls: TlsServer | undefined;
  readonly #strangers = new Map<Socket, Seat>();
  readonly #loggedIn = new Map<Socket, Seat>();
  readonly #handshaking = new Map<string, Seat>();
  #sweeper: NodeJS.Timeout | undefined;

  constructor(dispatch: Dispatcher, limits: TransportLimits, tls?: TlsOptions) {
    this.#dispatch = dispatch;
    this.#limits = limits;
    this.#tls = tls && builtin('node:tls').createServer(tls, (socket) => this.#secured(socket));
  }

  #accept(socket: Socket): void {
    const { beforeLogin, afterLogin, stalledMs } = this.#limits;
    // The oldest makes way, so that sockets which never log in cannot lock out those that would.
    if (this.#strangers.size >= beforeLogin.sockets) this.#drop(this.#strangers.keys().next().value!);
    const seat = {
      deadline: performance.now() + beforeLogin.idleMs,
      loggedIn: false,
      promote: (): boolean => {
        if (seat.loggedIn) return true;
        if (this.#loggedIn.size >= afterLogin.sockets || !this.#strangers.delete(socket)) return false;
        this.#loggedIn.set(socket, seat);
        return (seat.loggedIn = true);
      },
    };
    this.#strangers.set(socket, seat);
    this.#sweeper ??= every(Math.min(stalledMs, beforeLogin.idleMs) / 5, () => this.#sweep());
    socket.on('error', () => {}).on('close', () => this.#drop(socket));
    socket.once('data', (first: Buffer) => {
      // Without TLS a handshake fails at its first byte, upon which JConsole tries again in plain.
      if (first[0] === TLS_HANDSHAKE && this.#tls) this.#startTls(this.#tls, socket, seat, first);
      else new Channel(socket, seat, this.#dispatch, this.#limits).receive(first);
    });
  }

  #startTls(tls: TlsServer, socket: Socket, seat: Seat, first: Buffer): void {
    const key = peerKey(socket);
    this.#handshaking.set(key, seat);
    socket.on('close', () => this.#handshaking.get(key) === seat && this.#handshaking.delete(key));
    socket.pause().unshift(first);
    tls.emit('connection', socket);
  }

  #secured(socket: Socket): void {
    const seat = this.#handshaking.get(peerKey(socket));
    socket.on('error', () => socket.destroy());
    if (seat) new Channel(socket, seat, this.#dispatch, this.#limits);
    else socket.destroy();
  }

  #sweep(): void {
    const now = performance.now();
    // After the process itself was stalled, sockets first get a turn to show that they were not.
    setImmediate(() => {
      for (const [socket, { deadline }] of [...this.#strangers, ...this.#loggedIn])
        if (deadline <= now) this.#drop(socket);
    });
  }

  #drop(socket: Socket): void {
    socket.destroy();
    this.#strangers.delete(socket);
    this.#loggedIn.delete(socket);
    if (this.#strangers.size + this.#loggedIn.size > 0) return;
    clearInterval(this.#sweeper);
    this.#sweeper = undefined;
  }
}
