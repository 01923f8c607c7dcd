import { createHash, randomBytes } from 'node:crypto';
import { lstat, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { defaultDirectory, prepareDirectory } from '#internal/meeting';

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

  constructor(name: string, path = defaultDirectory()) {
    this.path = path;
    this.#prefix = `${createHash('sha256').update(name).digest('hex').slice(0, 12)}.`;
  }

  prepare(): void {
    prepareDirectory(this.path, 'withDirectory()');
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
}
