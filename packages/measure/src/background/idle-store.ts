import { setTimeout } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { reportError, TimeSlice } from '@vibe/api';
import { inBackground } from '@vibe/api/backend';
import { show } from '../common/errors.js';
import { boundException, latestExceptions } from '../points/exceptions.js';
import { type History, type Point, type StoredHistory } from '../points/point.js';
import type { Registry } from '../points/registry.js';
import { type Slot, SwapFile } from './swap-file.js';

/** Reads or writes under way at once. The application shares the thread pool that does them. */
const BATCH_SIZE = 32;

function parseHistory(text: string): History {
  const history = JSON.parse(text) as History;
  return { ...history, exceptions: latestExceptions(history.exceptions.map(boundException)) };
}

class SwappedHistory implements StoredHistory, Slot {
  isRecalled = false;

  constructor(
    private readonly store: IdleStore,
    readonly file: SwapFile,
    readonly position: number,
    readonly length: number,
  ) {}

  read(): History {
    return this.file.readNow(this, parseHistory);
  }

  recall(point: Point): void {
    if (this.isRecalled) return;
    this.isRecalled = true;
    this.store.recall(point);
  }

  discard(): void {
    this.file.free(this);
  }
}

/** Moves idle points to disk, and brings them back. A point keeps measuring throughout. */
export class IdleStore {
  readonly #registry: Registry;
  #file: SwapFile | undefined;
  readonly #wanted: Point[] = [];
  #recalling: Promise<void> | undefined;

  constructor(registry: Registry) {
    this.#registry = registry;
  }

  async moveIdlePoints(folder: string, idleTime: number, signal: AbortSignal): Promise<void> {
    let slice = new TimeSlice();
    const idleSince = performance.now() - idleTime;
    const failures: unknown[] = [];
    const moves: Promise<unknown>[] = [];
    for (const point of this.#registry.allAwake()) {
      if (point.active === 0 && point.usedAt <= idleSince && !point.isRemoved) {
        if (point.stored) this.#shrink(point);
        else {
          if (this.#file?.folder !== folder) await this.#useFolder(folder);
          moves.push(this.#move(point, this.#file!).catch((error) => failures.push(error)));
        }
      }
      if (moves.length === BATCH_SIZE) await Promise.all(moves.splice(0));
      if (slice.isOver()) {
        await Promise.all(moves.splice(0));
        // A process that has run out of work ends here, rather than move points that nobody will read.
        await setTimeout(1, undefined, { ref: false, signal }).catch(() => {});
        slice = new TimeSlice();
      }
      if (failures.length > 0 || signal.aborted) break;
    }
    await Promise.all(moves);
    if (failures.length > 0) throw failures[0];
  }

  recall(point: Point): void {
    this.#wanted.push(point);
    this.#recalling ??= inBackground(() => this.#recallWanted());
  }

  /** Brings every point back, and gives up the file. */
  async empty(): Promise<void> {
    if (!this.#file) return;
    this.#file.retire();
    this.#file = undefined;
    const slice = new TimeSlice();
    for (const point of this.#registry.all()) {
      if (point.stored) this.recall(point);
      if (slice.isOver()) await slice.next();
    }
    await this.#recalling;
  }

  async #useFolder(folder: string): Promise<void> {
    const file = await SwapFile.create(folder);
    this.#file?.retire();
    this.#file = file;
  }

  async #move(point: Point, file: SwapFile): Promise<void> {
    const before = point.read();
    const slot = await file.write(JSON.stringify(point.toHistory()));
    if (point.isRemoved || point.active > 0 || !isDeepStrictEqual(point.read(), before)) return file.free(slot);
    point.moveTo(new SwappedHistory(this, file, slot.position, slot.length));
    this.#shrink(point);
  }

  #shrink(point: Point): void {
    point.series?.shrink();
    // With a `maxActive` it has been started since it moved, and has figures in memory too.
    const isWhollyOnDisk = point.maxActive === 0 && !(point.stored as SwappedHistory).isRecalled;
    if (isWhollyOnDisk) this.#registry.putToSleep(point);
  }

  async #recallWanted(): Promise<void> {
    // Not a byte is read during the measurement that asked.
    await new TimeSlice().next();
    while (this.#wanted.length > 0) await Promise.all(this.#wanted.splice(-BATCH_SIZE).map(bringBack));
    this.#recalling = undefined;
  }
}

async function bringBack(point: Point): Promise<void> {
  const { stored } = point;
  if (!(stored instanceof SwappedHistory)) return;
  try {
    const history = await stored.file.read(stored, parseHistory);
    // A report or a reset may have come first, and the slot may be another point's by now.
    if (point.stored === stored) point.restore(history);
  } catch (error) {
    if (point.stored === stored) reportError(error, `The point ${show(point.name)} stays on disk`);
  }
}
