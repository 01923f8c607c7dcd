import type { Socket } from 'node:net';
import { reportError, Vibe, VibeError } from '@vibe/api';
import { after } from '@vibe/api/backend';
import type { Office } from '../election/election.js';
import type { Identity, News } from '../protocol/messages.js';
import type { Settings } from '../settings.js';
import { Announcements } from './announcements.js';
import { Catalog, LINGER_TICKS } from './catalog.js';
import { held } from './held-backend.js';
import { vibeForNotes } from './notes.js';
import { Roster, TICK_MS, type Worker } from './roster.js';
import { type Host, Session } from './session.js';
import { Turnstile } from './turnstile.js';

const SPLIT = 'its socket was deleted, and another hub started before it was made again. Restart the workers';

/** The member that adds up what all members send, and exports the result to the backends. */
export class Hub implements Host {
  readonly source: string;
  readonly roster = new Roster(() => this.#noteRosterChange());
  readonly catalog: Catalog;
  readonly turnstile = new Turnstile();
  isLeaving = false;
  readonly #office: Office;
  readonly #vibe: Vibe;
  readonly #notes: Vibe;
  readonly #announcements = new Announcements((news) => this.#tellAll(news));
  readonly #sessions = new Set<Session>();
  readonly #reported = new Set<string>();
  #ticks = 0;
  #cancelTick: () => void;
  #flushing: Promise<void> = Promise.resolve();
  #nextFlush: Promise<void> | undefined;

  constructor({ backends, rules, tags = {} }: Settings, source: string, office: Office) {
    this.source = source;
    this.#office = office;
    this.#announcements.isOnHold = office.hasPredecessor;
    this.#vibe = backends.reduce((builder, backend) => builder.withBackend(held(backend)), Vibe.builder()).build();
    this.#notes = vibeForNotes(backends);
    const group = { vibe: this.#vibe, roster: this.roster, announcements: this.#announcements };
    this.catalog = new Catalog(group, this.#notes, rules);
    this.#vibe
      .export(() => this.#countWorkers())
      .at('cluster', 'workers')
      .withTags(tags)
      .withDescription('Members of the group that are heard from, and those that are not')
      .done();
    this.#cancelTick = after(TICK_MS, () => this.#tick());
    office.onConnection((socket) => this.#accept(socket));
  }

  get address(): string {
    return this.#office.address;
  }

  get memory(): News {
    return { seats: this.roster.seats, announcements: this.#announcements.all };
  }

  ready(): Promise<void> {
    return this.#vibe.ready();
  }

  admit(identity: Identity, { seats = [], announcements = [] }: News): Worker {
    // One that comes later was frozen, and remembers members who have left since.
    if (this.#ticks === 0) this.roster.reserve(seats);
    this.#announcements.adopt(announcements);
    return this.roster.join(identity, seats.find(({ id }) => id === identity.id)?.slot);
  }

  noteRefusal(reason: string): void {
    this.#reportOnce(new VibeError('VIBE_PROTOCOL_MISMATCH', reason));
  }

  noteRestated(): void {
    this.#announcements.judgeAll();
  }

  /** Members who ask while one flush is under way share the next. */
  flush(): Promise<void> {
    return (this.#nextFlush ??= this.#flushing.then(() => {
      this.#nextFlush = undefined;
      return (this.#flushing = this.#vibe.flush());
    }));
  }

  /** It stays in office until its backends have closed, so that the next hub finds their ports free. */
  async leave(ownId: string): Promise<void> {
    this.#cancelTick();
    this.#endHold();
    this.#tellAll({ seats: this.roster.seats.filter(({ id }) => id !== ownId) });
    this.isLeaving = true;
    for (const session of this.#sessions) session.announceLeaving();
    await this.#vibe.destroy();
    await this.#notes.destroy();
    const hasOthers = this.roster.seats.some(({ id }) => id !== ownId);
    await this.#office.close(hasOthers);
    for (const session of this.#sessions) session.close();
  }

  /** Gives nothing while the members are still finding this hub, when they would seem to be gone or silent. */
  #countWorkers(): object | undefined {
    const count = this.roster.count();
    return count.live === 0 || this.#announcements.isOnHold ? undefined : count;
  }

  #accept(socket: Socket): void {
    const session = new Session(this, socket);
    this.#sessions.add(session);
    void session.ended.then(() => this.#sessions.delete(session));
  }

  #tellAll(news: News): void {
    if (!this.isLeaving) for (const session of this.#sessions) session.tell(news);
  }

  #noteRosterChange(): void {
    if (this.isLeaving) return;
    this.#tellAll({ seats: this.roster.seats });
    this.#announcements.judgeAll();
  }

  #endHold(): void {
    this.#announcements.isOnHold = false;
    this.#announcements.judgeAll();
  }

  #tick(): void {
    this.#cancelTick = after(TICK_MS, () => this.#tick());
    this.roster.tick();
    if (++this.#ticks === 1) this.#endHold();
    void this.catalog.tick();
    if (this.#ticks % LINGER_TICKS === 0) this.#announcements.forgetUnused();
    this.#office.keep().then(
      (isAlone) => isAlone || this.#reportOnce(new VibeError('VIBE_UNSAFE_DIRECTORY', SPLIT)),
      (error: Error) => this.#reportOnce(error),
    );
  }

  #reportOnce(error: Error): void {
    if (!this.#reported.has(error.message)) reportError(error, this.source);
    this.#reported.add(error.message);
  }
}
