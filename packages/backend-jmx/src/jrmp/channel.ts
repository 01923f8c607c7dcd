import type { Socket } from 'node:net';
import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';
import { reportError } from '@vibe/api';
import { messageOf } from '../errors.js';
import { isUint8Array } from '../kinds.js';
import { Input, type Parser } from '../serialization/input.js';
import { RUNTIME_EXCEPTION } from '../serialization/jdk.js';
import { StreamError } from '../serialization/model.js';
import { Output } from '../serialization/output.js';
import { Thrown, UNMARSHAL_EXCEPTION, type CallHeader, type Dispatcher, type Method, type Peer } from './calls.js';
import type { TransportLimits } from './limits.js';
import {
  encodeReturn,
  encodeThrow,
  Message,
  Protocol,
  readCall,
  readGreeting,
  skipEndpoint,
  UID_BYTES,
  type Call,
} from './messages.js';

/** An answer goes out in pieces, so that a slow reader can be told from one that has stopped. */
const PIECE_BYTES = 64 * 1024;

/** A socket's standing with the server. */
export interface Seat {
  /** When the server ends the socket, on the clock of `performance.now()`. */
  deadline: number;
  readonly loggedIn: boolean;
  /** Moves to the limits that hold after login. False if there is no room. */
  promote(): boolean;
}

/** What to do about a message: run a call, send bytes, or nothing. */
type Request = Call | Buffer | undefined;

function asThrown(error: unknown): Thrown {
  if (error instanceof Thrown) return error;
  if (!(error instanceof StreamError)) reportError(error, 'JMX connector');
  return new Thrown(RUNTIME_EXCEPTION, messageOf(error));
}

/** Speaks JRMP on one socket: one message at a time, and the next only once the answer has left. */
export class Channel implements Peer {
  readonly remoteAddress: string;
  readonly localAddress: string;
  readonly secure: boolean;
  readonly closed: AbortSignal;
  readonly #socket: Socket;
  readonly #seat: Seat;
  readonly #dispatch: Dispatcher;
  readonly #limits: TransportLimits;
  readonly #input = new Input();
  /** Absent while a message is being answered. */
  #parser: Parser<Request> | undefined;
  #greeted = false;
  #ending = false;

  constructor(socket: Socket, seat: Seat, dispatch: Dispatcher, limits: TransportLimits) {
    const closing = new AbortController();
    this.remoteAddress = withoutMapping(socket.remoteAddress);
    this.localAddress = withoutMapping(socket.localAddress);
    this.secure = 'encrypted' in socket;
    this.closed = closing.signal;
    this.#socket = socket;
    this.#seat = seat;
    this.#dispatch = dispatch;
    this.#limits = limits;
    this.#parser = this.#handshake();
    socket.on('data', (chunk: Buffer) => this.receive(chunk)).on('close', () => closing.abort());
  }

  receive(chunk: Buffer): void {
    // Read and dropped: closing with unread bytes would reset the connection, and lose our last answer.
    if (this.#ending) return;
    this.#input.append(chunk);
    this.#parse();
    if (this.#input.available > this.#peerLimits.bytes && !this.#ending) this.#socket.destroy();
  }

  get #peerLimits() {
    return this.#seat.loggedIn ? this.#limits.afterLogin : this.#limits.beforeLogin;
  }

  #parse(): void {
    if (!this.#parser || this.#socket.destroyed) return;
    try {
      const step = this.#parser.next();
      if (!step.done) return;
      this.#parser = undefined;
      const request = step.value;
      if (isUint8Array(request)) this.#send(request);
      else if (request) void this.#answer(request);
      else if (!this.#ending) this.#awaitNext();
    } catch (error) {
      if (!this.#greeted) return void this.#socket.destroy();
      this.#end(
        encodeThrow(error instanceof StreamError ? new Thrown(UNMARSHAL_EXCEPTION, error.message) : asThrown(error)),
      );
    }
  }

  *#handshake(): Parser<Request> {
    if ((yield* readGreeting(this.#input)) !== Protocol.STREAM) return this.#end(Buffer.of(Protocol.NOT_SUPPORTED));
    const accepted = new Output()
      .u8(Protocol.ACCEPTED)
      .utf(this.remoteAddress)
      .i32(this.#socket.remotePort ?? 0);
    this.#socket.write(accepted.toBuffer());
    yield* skipEndpoint(this.#input);
    this.#greeted = true;
    return yield* this.#message();
  }

  *#message(): Parser<Request> {
    while (this.#input.available === 0) yield;
    switch (this.#input.u8()) {
      case Message.CALL:
        return yield* readCall(this.#input, this.#limits, (header) => this.#find(header));
      case Message.PING:
        return Buffer.of(Message.PING_ACK);
      case Message.COLLECTOR_ACK:
        yield* this.#input.wait(UID_BYTES);
        return void this.#input.bytes(UID_BYTES);
      default:
        throw new StreamError('Not a JRMP message');
    }
  }

  #find(header: CallHeader): Method {
    const method = this.#dispatch(header, this);
    if (method.loggedIn && !this.#seat.promote()) {
      throw new StreamError(`The server has ${this.#limits.afterLogin.sockets} sockets open, which is its limit`);
    }
    return method;
  }

  async #answer({ method, args }: Call): Promise<void> {
    // The wait is ours now: a poll for notifications or a long operation is not idleness.
    this.#seat.deadline = Infinity;
    let answer: Buffer;
    try {
      answer = await encodeReturn(await method.run(args), this.#limits.answerBytes);
    } catch (error) {
      answer = encodeThrow(asThrown(error));
    }
    this.#send(answer);
  }

  #send(bytes: Buffer): void {
    if (!this.#socket.writable) return void this.#socket.destroy();
    this.#seat.deadline = performance.now() + this.#limits.stalledMs;
    const isLast = bytes.length <= PIECE_BYTES;
    this.#socket.write(isLast ? bytes : bytes.subarray(0, PIECE_BYTES), (error) => {
      if (error) this.#socket.destroy();
      else if (isLast) this.#awaitNext();
      else this.#send(bytes.subarray(PIECE_BYTES));
    });
  }

  #awaitNext(): void {
    this.#seat.deadline = performance.now() + this.#peerLimits.idleMs;
    this.#parser = this.#message();
    // A peer that sends without waiting for answers gets one message in each turn of the event loop.
    if (this.#input.available > 0) setImmediate(() => this.#parse());
  }

  #end(lastWords: Buffer): undefined {
    this.#ending = true;
    this.#parser = undefined;
    this.#seat.deadline = performance.now() + this.#limits.stalledMs;
    this.#socket.end(lastWords);
  }
}

function withoutMapping(address = ''): string {
  return address.replace(/^::ffff:(?=\d+\.)/, '');
}
