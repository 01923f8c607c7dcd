import { lstat, mkdir, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { unwritable } from '../profiles/private-file.js';

export type Extension = 'cpuprofile' | 'heapprofile' | 'heapsnapshot';

/** No other file is ever removed. A `.partial` one is what a process left that died while it wrote. */
const OURS = /^vibe-\d{8}T\d{9}Z-\d+\.(cpuprofile|heapprofile|heapsnapshot)(\.\w+\.partial)?$/;

export interface FolderSettings {
  readonly directory: string | undefined;
  readonly maxFiles: number;
  readonly maxBytes: number;
}

/** Where the profiles that remote callers ask for are kept. Its bounds also cover those of earlier processes. */
export class ProfileFolder {
  readonly #settings: FolderSettings;
  readonly #path: string;

  constructor(settings: FolderSettings) {
    this.#settings = settings;
    this.#path = resolve(settings.directory ?? join(tmpdir(), `vibe-profiles-${process.getuid?.() ?? 'user'}`));
  }

  /** Has `write` make a new file, removes the oldest past the bounds, and gives the new one's path. */
  async add(extension: Extension, write: (path: string) => Promise<void>): Promise<string> {
    await this.#prepare();
    const name = `vibe-${new Date().toISOString().replace(/[-:.]/g, '')}-${process.pid}.${extension}`;
    const path = join(this.#path, name);
    await write(path);
    await this.#prune(name);
    return path;
  }

  async #prepare(): Promise<void> {
    try {
      await mkdir(this.#path, { recursive: true, mode: 0o700 });
      if (this.#settings.directory !== undefined || !process.getuid) return;
      // Anyone can make a folder of this name in the system's temporary one before we do.
      const found = await lstat(this.#path);
      if (!found.isDirectory() || found.uid !== process.getuid() || found.mode & 0o022) {
        throw new Error("it is not this user's alone");
      }
    } catch (error) {
      throw unwritable(this.#path, error);
    }
  }

  /** The newest file stays whatever its size, as its path is about to be handed out. */
  async #prune(newest: string): Promise<void> {
    const older = (await readdir(this.#path)).filter((name) => name !== newest && OURS.test(name));
    let [files, bytes] = [0, 0];
    for (const name of [newest, ...older.sort().reverse()]) {
      const path = join(this.#path, name);
      // Another process may be pruning too.
      const found = await lstat(path).catch(() => undefined);
      if (!found?.isFile()) continue;
      files++;
      bytes += found.size;
      const isPastBounds = files > this.#settings.maxFiles || bytes > this.#settings.maxBytes;
      if (isPastBounds && name !== newest) await rm(path, { force: true });
    }
  }
}
