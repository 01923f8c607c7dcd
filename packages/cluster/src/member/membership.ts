import { randomUUID } from 'node:crypto';
import type { Socket } from 'node:net';
import { isMainThread } from 'node:worker_threads';
import { reportError, VibeError } from '@vibe/api';
import { after, settlesWithin } from '@vibe/api/backend';
import { Directory } from '../election/directory.js';
import { dial, dialAny, Office } from '../election/election.js';
import { Hub } from '../hub/hub.js';
import type { Identity } from '../protocol/messages.js';
import type { Settings } from '../settings.js';
import { Conversation } from './conversation.js';
import { Memory } from './memory.js';
import type { Outbox } from './outbox.js';

/** Each candidate waits this much longer than the next younger one, so that a rolling reload moves the hub seldom. */
const HEAD_START_MS = 50;
const LONGEST_HEAD_START_MS = 300;
const FIRST_RETRY_MS = 10;
const LONGEST_RETRY_MS = 500;
/** How long a member that cannot be the hub, and finds none, waits for one at a flush. A takeover is quicker. */
const WAIT_FOR_A_HUB_MS = 1000;

/** Keeps a member joined to its group: it finds the hub, or becomes it, and does so again whenever the hub goes. */
export class Membership {
  hub: Hub | undefined;
  conversation: Conversation | undefined;
  /** Why it has not joined, where waiting will not mend that. */
  obstacle: Error | undefined;
  readonly #settings: Settings;
  readonly #source: string;
  readonly #outbox: Outbox;
  readonly #directory: Directory;
  readonly #identity: Identity;
  readonly #memory = new Memory();
  readonly #watchers = new Set<() => void>();
  readonly #running: Promise<void>;
  #isOver = false;
  #wake: (() => void) | undefined;

  constructor(settings: Settings, source: string, outbox: Outbox) {
    this.#settings = settings;
    this.#source = source;
    this.#outbox = outbox;
    this.#directory = new Directory(settings.name, settings.directory);
    const canBeHub = settings.backends.length > 0;
    this.#identity = { id: randomUUID(), pid: process.pid, isThread: !isMainThread, startedAt: Date.now(), canBeHub };
    this.#running = this.#run();
  }

  get isJoined(): boolean {
    return this.conversation?.isJoined === true;
  }

  /** Waits until `isDone`, an obstacle or the end, and keeps the process alive meanwhile. Gives `isDone()`. */
  async waitUntil(isDone: () => boolean, milliseconds: number): Promise<boolean> {
    let watcher!: () => void;
    const changed = new Promise<void>((resolve) => {
      watcher = () => (isDone() || this.obstacle || this.#isOver ? resolve() : undefined);
    });
    this.#watchers.add(watcher);
    watcher();
    await settlesWithin(changed, milliseconds, true);
    this.#watchers.delete(watcher);
    return isDone();
  }

  /** Whether a hub has applied all that waited, within that time. */
  async drain(milliseconds: number): Promise<boolean> {
    const outbox = this.#outbox;
    const deadline = performance.now() + milliseconds;
    const isDrained = (): boolean => (this.isJoined ? outbox.isEmpty && !outbox.isAwaitingAnswer : !outbox.hasUpdates);
    const isAlone = (): boolean => !this.#identity.canBeHub && !this.conversation;
    for (let left = milliseconds; left > 0; left = deadline - performance.now()) {
      this.conversation?.send();
      if (isAlone() && !isDrained()) this.#wake?.();
      const canGoOn = isAlone()
        ? await this.waitUntil(() => isDrained() || this.isJoined, Math.min(left, WAIT_FOR_A_HUB_MS))
        : await this.waitUntil(() => isDrained() || isAlone(), left);
      if (!canGoOn || isDrained()) break;
    }
    return isDrained() || !outbox.hasUpdates;
  }

  async leave(): Promise<void> {
    this.#isOver = true;
    this.#notify();
    this.#wake?.();
    // The hub first, while it still has this member's gauges and checks for its last sample.
    await this.hub?.leave(this.#identity.id);
    this.conversation?.close();
    await this.#running;
    this.hub = undefined;
  }

  async #run(): Promise<void> {
    for (let retry = FIRST_RETRY_MS; !this.#isOver;) {
      let hasJoined = false;
      try {
        const socket = await this.#findHub();
        if (socket) hasJoined = await this.#converse(socket);
      } catch (error) {
        this.#noteObstacle(error as Error);
      }
      retry = hasJoined ? FIRST_RETRY_MS : Math.min(retry * 2, LONGEST_RETRY_MS);
      // By chance, so that two candidates who gave way to each other do not meet again.
      if (!this.#isOver) await this.#pause(hasJoined ? this.#headStartOfOthers() : retry * (0.5 + Math.random()));
    }
  }

  async #findHub(): Promise<Socket | undefined> {
    if (this.hub) return dial(this.hub.address);
    this.#directory.prepare();
    const socket = await dialAny(await this.#directory.links());
    if (socket || !this.#identity.canBeHub || this.#isOver) return socket;
    const office = await Office.claim(this.#directory);
    if (!office || this.#isOver) return void (await office?.close(office.hasPredecessor));
    this.hub = new Hub(this.#settings, this.#source, office);
    return dial(office.address);
  }

  /** Gives, once the connection is over, whether the member had joined. */
  async #converse(socket: Socket): Promise<boolean> {
    if (this.#isOver) return !socket.destroy();
    let hasJoined = false;
    const conversation = new Conversation(socket, this.#identity, this.#outbox, this.#memory, () => {
      if (conversation.isJoined) [hasJoined, this.obstacle] = [true, undefined];
      this.#notify();
    });
    this.conversation = conversation;
    const end = await conversation.ended;
    this.conversation = undefined;
    this.#notify();
    if (conversation.refusal !== undefined) throw new VibeError('VIBE_PROTOCOL_MISMATCH', conversation.refusal);
    if (end.cause !== 'damaged') return hasJoined;
    throw new VibeError('VIBE_DAMAGED_MESSAGE', `a message of the hub is damaged: ${end.error.message}`);
  }

  #noteObstacle(error: NodeJS.ErrnoException): void {
    // A hub with a full backlog is only slow.
    if (error.code === 'EAGAIN') return;
    if (error.message !== this.obstacle?.message) reportError(error, `${this.#source}, joining`);
    this.obstacle = error;
    this.#notify();
  }

  #headStartOfOthers(): number {
    const younger = this.#memory.seats.filter(
      ({ canBeHub, startedAt }) => canBeHub && startedAt > this.#identity.startedAt,
    );
    return Math.min(younger.length * HEAD_START_MS, LONGEST_HEAD_START_MS);
  }

  #pause(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const cancel = after(milliseconds, resolve);
      this.#wake = () => resolve(cancel());
    });
  }

  #notify(): void {
    for (const watcher of this.#watchers) watcher();
  }
}
