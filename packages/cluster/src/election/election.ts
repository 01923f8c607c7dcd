// A candidate listens, links to its socket, and is the hub if it then finds every other link dead. Of two that do so
// at once, at least one sees the other. The system accepts connections for a frozen process, so that is never displaced.
import { once } from 'node:events';
import { lutimes, readlink, rm, symlink } from 'node:fs/promises';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { basename, join } from 'node:path';
import type { Directory, Link } from './directory.js';

const codeOf = (error: unknown): unknown => (error as NodeJS.ErrnoException).code;

/** Gives nothing if nobody listens there. Any other failure, such as a full backlog, does not show that. */
export async function dial(path: string): Promise<Socket | undefined> {
  const socket = connect(path).on('error', () => {});
  try {
    await once(socket, 'connect');
    return socket.unref();
  } catch (error) {
    // A listener that closes resets the connections that it has not accepted yet.
    if (['ECONNREFUSED', 'ENOENT', 'ECONNRESET'].includes(codeOf(error) as string)) return undefined;
    throw error;
  }
}

export async function dialAny(links: readonly Link[]): Promise<Socket | undefined> {
  for (const { path } of links) {
    const socket = await dial(path);
    if (socket) return socket;
  }
  return undefined;
}

/** The place of the hub, once it is won. */
export class Office {
  readonly address: string;
  /** Whether a hub before this one has died, or has left members behind. */
  hasPredecessor = false;
  readonly #directory: Directory;
  readonly #server: Server;
  readonly #waiting: Socket[] = [];
  #accept = (socket: Socket): void => void this.#waiting.push(socket);
  #link: Link | undefined;
  #keeping: Promise<boolean> | undefined;

  /** Gives nothing if another member has won, or is about to. */
  static async claim(directory: Directory): Promise<Office | undefined> {
    const office = new Office(directory);
    let isWon = false;
    try {
      isWon = await office.#run();
    } finally {
      if (!isWon) await office.close(false);
    }
    if (isWon) removeLitter(directory).catch(() => {});
    return isWon ? office : undefined;
  }

  private constructor(directory: Directory) {
    this.#directory = directory;
    this.address = directory.newSocketPath();
    this.#server = createServer({ pauseOnConnect: true }, (socket) =>
      this.#accept(socket.unref().on('error', () => {})),
    );
    // A connection that cannot be accepted, for lack of file descriptors, is tried again by its member.
    this.#server.on('error', () => {});
  }

  onConnection(accept: (socket: Socket) => void): void {
    this.#accept = accept;
    this.#waiting.splice(0).forEach(accept);
  }

  /**
   * Keeps the files from looking abandoned to what cleans the temporary folder, and makes them again if they are gone.
   * Gives false if another member has become the hub meanwhile.
   */
  keep(): Promise<boolean> {
    const renew = async (): Promise<boolean> => {
      this.#directory.prepare();
      await rm(this.#link!.path, { force: true });
      // The connections that it has stay open.
      this.#server.close();
      return this.#run();
    };
    const now = new Date();
    const touch = (path: string): Promise<void> => lutimes(path, now, now);
    return (this.#keeping ??= Promise.all([this.address, this.#link!.path].map(touch))
      .then(() => true, renew)
      .finally(() => (this.#keeping = undefined)));
  }

  /** A link that stays tells the next hub that it takes over. */
  async close(leavesLink: boolean): Promise<void> {
    await this.#keeping?.catch(() => {});
    if (this.#link && !leavesLink) await rm(this.#link.path, { force: true }).catch(() => {});
    this.#server.close();
    for (const socket of this.#waiting) socket.destroy();
  }

  async #run(): Promise<boolean> {
    const directory = this.#directory;
    // Without `exclusive`, a cluster worker would have its primary listen.
    await once(this.#server.listen({ path: this.address, exclusive: true }).unref(), 'listening');
    const [highest] = await directory.links();
    const link = directory.link((highest?.number ?? 0) + 1);
    try {
      await symlink(basename(this.address), link.path);
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return false;
      throw error;
    }
    this.#link = link;
    const others = (await directory.links()).filter(({ number }) => number !== link.number);
    if ((await dialAny(others))?.destroy()) return false;
    this.hasPredecessor = others.length > 0;
    await Promise.allSettled(others.map((dead) => removeLink(directory, dead)));
    return true;
  }
}

async function removeLink(directory: Directory, { path }: Link): Promise<void> {
  await rm(join(directory.path, basename(await readlink(path))), { force: true });
  await rm(path);
}

/** A hub that is killed leaves its files, and a group that is named after a process never comes back for them. */
async function removeLitter(directory: Directory): Promise<void> {
  for (const path of await directory.untouched()) if (!(await dial(path))?.destroy()) await rm(path, { force: true });
}
