import type { Socket } from 'node:net';
import { reportError, TimeSlice, VibeError } from '@vibe/api';
import {
  type Entry,
  expect,
  type Identity,
  type News,
  PROTOCOL,
  type Seat,
  type ToHub,
  type ToMember,
} from '../protocol/messages.js';
import { Wire } from '../protocol/wire.js';
import type { Catalog, Holding } from './catalog.js';
import type { Roster, Worker } from './roster.js';
import type { Turnstile } from './turnstile.js';

/** What a session needs of its hub. */
export interface Host {
  readonly source: string;
  readonly roster: Roster;
  readonly catalog: Catalog;
  readonly turnstile: Turnstile;
  readonly isLeaving: boolean;
  /** All that a member is to remember. */
  readonly memory: News;
  admit(identity: Identity, memory: News): Worker;
  noteRefusal(reason: string): void;
  noteRestated(): void;
  flush(): Promise<void>;
}

/** The hub's connection to one member. */
export class Session {
  /** Settles once the member's series are let go. */
  readonly ended: Promise<void>;
  worker: Worker | undefined;
  readonly #host: Host;
  readonly #wire: Wire<ToHub, ToMember>;
  readonly #holdings = new Map<number, Holding>();
  #hasMissedNews = false;

  constructor(host: Host, socket: Socket) {
    this.#host = host;
    this.#wire = new Wire(socket, (message) => this.#receive(message), host.turnstile.admit);
    this.ended = this.#wire.ended.then((end) => {
      if (end.cause === 'damaged') this.#reportDamage(end.error);
      return this.#letGoOfAll(end.cause !== 'closed');
    });
  }

  /** A silent member is sent nothing, which would only pile up. It gets all of it when it is heard again. */
  tell(news: News): void {
    if (this.worker?.isLive) this.#wire.send({ type: 'news', news });
    else this.#hasMissedNews = true;
  }

  announceLeaving(): void {
    this.#wire.send({ type: 'leaving' });
  }

  close(): void {
    this.#wire.close();
  }

  #receive(message: ToHub): void {
    const { worker } = this;
    if (this.#host.isLeaving) return;
    if (!worker) return this.#greet(message);
    expect(message.type === 'frame', 'a frame');
    this.#host.roster.noteHeard(worker);
    for (const entry of message.entries) this.#apply(worker, entry);
    if (this.#hasMissedNews) this.#welcome();
    this.#wire.send({ type: 'applied' });
    if (message.flush) void this.#host.flush().then(() => this.#wire.send({ type: 'flushed' }));
  }

  #greet(message: ToHub): void {
    const { protocol, identity, memory } = message as Extract<ToHub, { type: 'hello' }>;
    expect(Number.isInteger(protocol), 'a version of the protocol');
    if (protocol !== PROTOCOL) {
      const reason = `the hub speaks version ${PROTOCOL} of the protocol and a member version ${protocol}, so that member waits for another hub`;
      this.#host.noteRefusal(reason);
      this.#wire.send({ type: 'refused', reason });
      return this.close();
    }
    expect(isIdentity(identity) && (memory.seats ?? []).every(isSeat), "a member's identity");
    const areWhole = (memory.announcements ?? []).every(([, it]) => Array.isArray(it?.voters));
    expect(areWhole, 'what was announced of checks');
    this.worker = this.#host.admit(identity, memory);
    this.#welcome();
  }

  #welcome(): void {
    this.#hasMissedNews = false;
    this.#wire.send({ type: 'welcome', news: this.#host.memory });
  }

  #apply(worker: Worker, entry: Entry): void {
    const { catalog } = this.#host;
    if (entry[0] === 'restated') {
      worker.hasRestated = true;
      this.#host.noteRestated();
    } else if (entry[0] === 'define') {
      expect(!this.#holdings.has(entry[1]), 'a new series');
      this.#holdings.set(entry[1], catalog.hold(worker, entry[2]));
    } else {
      const series = typeof entry[0] === 'number' ? entry[0] : entry[1];
      const holding = this.#holdings.get(series);
      expect(holding !== undefined, 'a series that was defined');
      if (typeof entry[0] === 'number') return holding.share.apply(entry[1]);
      this.#holdings.delete(series);
      catalog.letGo(holding, entry[0]);
    }
  }

  async #letGoOfAll(keepsSeat: boolean): Promise<void> {
    const { catalog, roster } = this.#host;
    if (!this.worker) return;
    // Its votes on checks then stand while it is away.
    if (keepsSeat) this.worker.hasRestated = false;
    const slice = new TimeSlice();
    for (const holding of this.#holdings.values()) {
      if (this.#host.isLeaving) break;
      catalog.letGo(holding, 'left');
      if (slice.isOver()) await slice.next();
    }
    roster.noteDisconnected(this.worker, keepsSeat);
  }

  #reportDamage(cause: Error): void {
    const sender = this.worker ? `the process ${this.worker.seat.pid}` : 'a process that is joining';
    const message = `a message of ${sender} is damaged (${cause.message}), so its connection is closed`;
    reportError(new VibeError('VIBE_DAMAGED_MESSAGE', message, { cause }), this.#host.source);
  }
}

function isIdentity({ id, pid, startedAt }: Identity): boolean {
  return typeof id === 'string' && Number.isInteger(pid) && pid > 0 && Number.isFinite(startedAt);
}

function isSeat(seat: Seat): boolean {
  return isIdentity(seat) && Number.isInteger(seat.slot);
}
