import { createHash, randomBytes } from 'node:crypto';
import { lstat, mkdir, readdir } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { VibeError } from '@vibe/api';

/** That of macOS. Linux allows four more, and both cut a longer path off in silence. */
const LONGEST_SOCKET_PATH = 103;

const FILE = /^[\da-f]{12}\.([\da-f]{8}\.sock|hub\.\d+)$/;

export interface Link {
  readonly number: number;
  readonly path: string;
}

/** Where a group meets: each candidate for hub has a socket here, and a numbered link to it. */
export class Directory {
  readonly path: string;
  /** Groups share a directory, and a name may be too long for a socket or have any character. */
  readonly #prefix: string;

  constructor(name: string, path = join(tmpdir(), `vibe-${process.geteuid?.()}`)) {
    this.path = path;
    this.#prefix = `${createHash('sha256').update(name).digest('hex').slice(0, 12)}.`;
  }

  /** Makes it if it is missing. Whoever can enter it can read and forge the group's figures, so it must be private. */
  async prepare(): Promise<void> {
    if (!process.geteuid) throw new VibeError('VIBE_UNSUPPORTED', 'A group needs Unix sockets, which Windows lacks');
    if (Buffer.byteLength(this.newSocketPath()) > LONGEST_SOCKET_PATH) {
      this.#refuse(`is too long a path for a socket, which may have ${LONGEST_SOCKET_PATH} bytes`);
    }
    const found = await lstat(this.path).catch(async () => {
      await mkdir(this.path, { recursive: true, mode: 0o700 });
      return lstat(this.path);
    });
    if (found.isSymbolicLink()) this.#refuse('is a symbolic link');
    if (!found.isDirectory()) this.#refuse('is not a directory');
    if (found.uid !== process.geteuid()) this.#refuse(`belongs to another user, with the id ${found.uid}`);
    const mode = found.mode & 0o777;
    if (mode !== 0o700) this.#refuse(`has the mode 0${mode.toString(8)} instead of 0700`);
  }

  newSocketPath(): string {
    return join(this.path, `${this.#prefix}${randomBytes(4).toString('hex')}.sock`);
  }

  link(number: number): Link {
    return { number, path: join(this.path, `${this.#prefix}hub.${number}`) };
  }

  /** The highest first. */
  async links(): Promise<Link[]> {
    const start = `${this.#prefix}hub.`;
    const numbers = (await readdir(this.path)).flatMap((name) =>
      name.startsWith(start) ? [Number(name.slice(start.length))] : [],
    );
    return numbers
      .filter(Number.isSafeInteger)
      .sort((a, b) => b - a)
      .map((number) => this.link(number));
  }

  /** The sockets and links, of any group, that no hub has touched for ten minutes. */
  async untouched(): Promise<string[]> {
    const paths = (await readdir(this.path)).filter((name) => FILE.test(name)).map((name) => join(this.path, name));
    const ages = await Promise.all(paths.map(async (path) => Date.now() - (await lstat(path)).mtimeMs));
    return paths.filter((_, i) => ages[i]! > 600_000);
  }

  #refuse(problem: string): never {
    const message = `The directory ${this.path} ${problem}. Mend that, or name another with withDirectory()`;
    throw new VibeError('VIBE_UNSAFE_DIRECTORY', message);
  }
}
