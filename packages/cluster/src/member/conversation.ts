import type { Socket } from 'node:net';
import { expect, type Identity, PROTOCOL, type ToHub, type ToMember } from '../protocol/messages.js';
import { Wire, type WireEnd } from '../protocol/wire.js';
import type { Memory } from './memory.js';
import type { Outbox } from './outbox.js';

/** A member's connection to one hub. */
export class Conversation {
  readonly ended: Promise<WireEnd>;
  /** The hub's reason for not letting this member join. */
  refusal: string | undefined;
  #phase: 'greeting' | 'joined' | 'over' = 'greeting';
  #flushes = { wanted: false, unanswered: 0 };
  readonly #wire: Wire<ToMember, ToHub>;
  readonly #outbox: Outbox;
  readonly #memory: Memory;
  readonly #onChange: () => void;

  constructor(socket: Socket, identity: Identity, outbox: Outbox, memory: Memory, onChange: () => void) {
    this.#outbox = outbox;
    this.#memory = memory;
    this.#onChange = onChange;
    this.#wire = new Wire(socket, (message) => this.#receive(message));
    this.#wire.send({ type: 'hello', protocol: PROTOCOL, identity, memory: memory.toJSON() });
    this.ended = this.#wire.ended.then((end) => {
      this.#phase = 'over';
      outbox.noteUnanswered();
      onChange();
      return end;
    });
  }

  get isJoined(): boolean {
    return this.#phase === 'joined';
  }

  get isFlushing(): boolean {
    return this.isJoined && (this.#flushes.wanted || this.#flushes.unanswered > 0);
  }

  /** Sends a frame, unless one is unanswered. An empty one tells the hub that the member lives. */
  send(evenIfEmpty = false): void {
    const outbox = this.#outbox;
    if (!this.isJoined || outbox.isAwaitingAnswer || (outbox.isEmpty && !evenIfEmpty && !this.#flushes.wanted)) return;
    const flush = this.#flushes.wanted;
    if (flush) this.#flushes = { wanted: false, unanswered: this.#flushes.unanswered + 1 };
    const line = `{"type":"frame","flush":${flush},"entries":[${outbox.takeFrame()}]}`;
    this.#wire.sendLine(line, () => this.#phase !== 'over' && this.#takeBack());
  }

  askForFlush(): void {
    this.#flushes.wanted = true;
    this.send();
  }

  close(): void {
    this.#wire.close();
  }

  #receive(message: ToMember): void {
    if (message.type === 'applied') {
      this.#outbox.noteApplied();
    } else if (message.type === 'news') {
      this.#memory.learn(message.news, false);
    } else if (message.type === 'flushed') {
      this.#flushes.unanswered--;
    } else if (message.type === 'leaving') {
      this.#takeBack();
    } else if (message.type === 'refused') {
      this.refusal = message.reason;
      this.close();
    } else {
      expect(message.type === 'welcome', 'a message of a known type');
      this.#memory.learn(message.news, true);
      if (this.#phase === 'greeting') this.#outbox.restate();
      if (this.#phase === 'greeting') this.#phase = 'joined';
    }
    this.send();
    this.#onChange();
  }

  #takeBack(): void {
    this.#phase = 'over';
    this.#outbox.noteNotApplied();
  }
}
