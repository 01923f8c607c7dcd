import { close, open, read, readSync, rmSync, write } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { failedTo } from '../common/errors.js';
import { ownFileName, removeLeftovers } from '../common/files.js';

export interface Slot {
  readonly position: number;
  readonly length: number;
}

const PREFIX = 'points-';
const SUFFIX = '.swap';

const openPaths = new Set<string>();

function removeQuietly(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // The next process to use the folder removes it.
  }
}

function removeAll(): void {
  openPaths.forEach(removeQuietly);
}

/** Slots come in powers of two and are reused, so the file follows what is stored at once, and needs no compacting. */
const sizeFor = (length: number): number => 2 ** Math.max(32 - Math.clz32(length - 1), 9);

/** A scratch file that holds records of text for this process alone. */
export class SwapFile {
  static async create(folder: string): Promise<SwapFile> {
    const path = join(folder, ownFileName(PREFIX, SUFFIX));
    try {
      await mkdir(folder, { recursive: true });
      await removeLeftovers(folder, PREFIX, SUFFIX);
      return new SwapFile(folder, path, await promisify(open)(path, 'wx+', 0o600));
    } catch (cause) {
      throw failedTo(`create ${path}`, cause);
    }
  }

  readonly #freeBySize = new Map<number, number[]>();
  #end = 0;
  /** Slots in use, and reads under way. */
  #holds = 0;
  #isRetired = false;

  private constructor(
    readonly folder: string,
    private readonly path: string,
    private readonly descriptor: number,
  ) {
    if (openPaths.size === 0) process.on('exit', removeAll);
    openPaths.add(path);
  }

  async write(text: string): Promise<Slot> {
    const bytes = Buffer.from(text);
    const slot = this.#allocate(bytes.length);
    try {
      const { bytesWritten } = await promisify(write)(this.descriptor, bytes, 0, slot.length, slot.position);
      if (bytesWritten < slot.length) throw new Error('the disk is full');
      return slot;
    } catch (cause) {
      this.free(slot);
      throw failedTo(`write ${this.path}`, cause);
    }
  }

  /** `parse` throws for a record that is damaged. */
  readNow<T>({ position, length }: Slot, parse: (text: string) => T): T {
    const bytes = Buffer.allocUnsafe(length);
    try {
      return parse(bytes.toString('utf8', 0, readSync(this.descriptor, bytes, 0, length, position)));
    } catch (cause) {
      throw failedTo(`read ${this.path}`, cause);
    }
  }

  async read<T>({ position, length }: Slot, parse: (text: string) => T): Promise<T> {
    this.#holds++;
    try {
      const { buffer, bytesRead } = await promisify(read)(
        this.descriptor,
        Buffer.allocUnsafe(length),
        0,
        length,
        position,
      );
      return parse(buffer.toString('utf8', 0, bytesRead));
    } catch (cause) {
      throw failedTo(`read ${this.path}`, cause);
    } finally {
      this.#release();
    }
  }

  free({ position, length }: Slot): void {
    const size = sizeFor(length);
    const free = this.#freeBySize.get(size) ?? [];
    this.#freeBySize.set(size, free);
    free.push(position);
    this.#release();
  }

  /** Nothing more is written, and the file is removed once it is empty. */
  retire(): void {
    this.#isRetired = true;
    this.#holds++;
    this.#release();
  }

  #allocate(length: number): Slot {
    this.#holds++;
    const size = sizeFor(length);
    const position = this.#freeBySize.get(size)?.pop() ?? (this.#end += size) - size;
    return { position, length };
  }

  #release(): void {
    if (--this.#holds > 0 || !this.#isRetired) return;
    openPaths.delete(this.path);
    if (openPaths.size === 0) process.off('exit', removeAll);
    // Removed while it is open, which is quick: the space is freed by the closing, off the event loop.
    removeQuietly(this.path);
    close(this.descriptor, () => {});
  }
}
