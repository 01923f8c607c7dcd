import { type Identity, type Seat, SILENT_AFTER_MS } from '../protocol/messages.js';

export const TICK_MS = 1000;
const TICKS_TO_SILENCE = SILENT_AFTER_MS / TICK_MS;
/** How long a member with no connection keeps its seat. A thread gets less, as its pid does not tell if it lives. */
const TICKS_OF_ABSENCE = { process: 300, thread: TICKS_TO_SILENCE };

/** A member as the hub knows it. */
export class Worker {
  /** Counted in the hub's ticks, so that a hub which was frozen does not find all others silent. */
  quietTicks = 0;
  connections = 0;
  /** Whether it has told this hub of all its series. */
  hasRestated = false;

  constructor(readonly seat: Seat) {}

  get isLive(): boolean {
    return this.connections > 0 && this.quietTicks <= TICKS_TO_SILENCE;
  }
}

/** Who is in the group, and in which slot. */
export class Roster {
  readonly #workers = new Map<string, Worker>();
  readonly #onChange: () => void;

  /** `onChange` hears when a member comes, goes, falls silent or is heard again. */
  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  get seats(): Seat[] {
    return Array.from(this.#workers.values(), ({ seat }) => seat);
  }

  get(id: string): Worker | undefined {
    return this.#workers.get(id);
  }

  count(): { live: number; silent: number } {
    const live = [...this.#workers.values()].filter(({ isLive }) => isLive).length;
    return { live, silent: this.#workers.size - live };
  }

  /** Keeps the slots that living members had under the hub before, until they join this one. */
  reserve(seats: readonly Seat[]): void {
    for (const seat of seats) {
      if (this.#workers.has(seat.id) || this.#isTaken(seat.slot) || !isRunning(seat.pid)) continue;
      this.#workers.set(seat.id, new Worker(seat));
    }
  }

  join(identity: Identity, formerSlot: number | undefined): Worker {
    this.#dropAbsent();
    let worker = this.#workers.get(identity.id);
    if (!worker) {
      let slot = formerSlot === undefined || this.#isTaken(formerSlot) ? 0 : formerSlot;
      while (this.#isTaken(slot)) slot++;
      this.#workers.set(identity.id, (worker = new Worker({ ...identity, slot })));
    }
    worker.connections++;
    worker.quietTicks = 0;
    worker.hasRestated = false;
    this.#onChange();
    return worker;
  }

  noteHeard(worker: Worker): void {
    const wasLive = worker.isLive;
    worker.quietTicks = 0;
    if (!wasLive) this.#onChange();
  }

  /** One that the hub has cut off keeps its seat, as it will be back. */
  noteDisconnected(worker: Worker, keepsSeat: boolean): void {
    if (--worker.connections === 0) {
      worker.hasRestated = false;
      if (!keepsSeat) this.#workers.delete(worker.seat.id);
    }
    this.#onChange();
  }

  tick(): void {
    const before = JSON.stringify(this.count());
    for (const worker of this.#workers.values()) worker.quietTicks++;
    this.#dropAbsent();
    if (JSON.stringify(this.count()) !== before) this.#onChange();
  }

  #dropAbsent(): void {
    for (const [id, { connections, quietTicks, seat }] of this.#workers) {
      if (connections > 0) continue;
      const patience = TICKS_OF_ABSENCE[seat.isThread ? 'thread' : 'process'];
      if (quietTicks > patience || !isRunning(seat.pid)) this.#workers.delete(id);
    }
  }

  #isTaken(slot: number): boolean {
    return [...this.#workers.values()].some(({ seat }) => seat.slot === slot);
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
