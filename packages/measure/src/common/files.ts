import { randomBytes } from 'node:crypto';
import { close, createWriteStream, fsync, open, writeFile } from 'node:fs';
import { readdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { invalidArgument } from '@vibe/api';
import { failedTo } from './errors.js';
import { chunksInTurns, type TextSteps } from './steps.js';

/** A file, or a stream. The stream is ended afterwards, unless it is the standard output or error. */
export type Destination = string | URL | NodeJS.WritableStream;

export function isPath(value: unknown): value is string | URL {
  return (typeof value === 'string' && value !== '') || Object.prototype.toString.call(value) === '[object URL]';
}

export function toPath(path: string | URL): string {
  return typeof path === 'string' ? path : fileURLToPath(path.href);
}

export async function writeTo(destination: Destination, text: TextSteps): Promise<void> {
  if (!isPath(destination) && typeof (destination as NodeJS.WritableStream | undefined)?.write !== 'function') {
    throw invalidArgument('The destination', 'a path or a writable stream', destination);
  }
  try {
    if (isPath(destination)) await replaceAtomically(resolve(toPath(destination)), text);
    else await pipeline(chunksInTurns(text), destination);
  } catch (cause) {
    throw failedTo(`write ${isPath(destination) ? String(destination) : 'to the stream'}`, cause);
  }
}

const DRAFT_PREFIX = '.vibe-measure-';

async function replaceAtomically(given: string, text: TextSteps): Promise<void> {
  const old = await stat(given).catch(() => undefined);
  // Renaming would put a file in the place of a pipe or a device.
  if (old && !old.isFile()) return pipeline(chunksInTurns(text), createWriteStream(given));

  const path = old ? await realpath(given) : given;
  const draft = join(dirname(path), ownFileName(DRAFT_PREFIX, '.tmp'));
  // A descriptor, because the FileHandle of Yarn's Plug'n'Play can neither sync nor take chunks.
  const descriptor = await promisify(open)(draft, 'wx', old?.mode);
  try {
    await writeAndClose(descriptor, text);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
  await removeLeftovers(dirname(path), DRAFT_PREFIX, '.tmp');
}

async function writeAndClose(descriptor: number, text: TextSteps): Promise<void> {
  try {
    for await (const chunk of chunksInTurns(text)) await promisify(writeFile)(descriptor, chunk);
    await promisify(fsync)(descriptor);
  } finally {
    await promisify(close)(descriptor);
  }
}

/** A name that tells which process the file belongs to. */
export function ownFileName(prefix: string, suffix: string): string {
  return `${prefix}${process.pid}-${randomBytes(4).toString('hex')}${suffix}`;
}

/** Removes the files named by `ownFileName` that killed processes left behind, as far as it may. */
export async function removeLeftovers(folder: string, prefix: string, suffix: string): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    if (!name.startsWith(prefix) || !name.endsWith(suffix)) continue;
    const pid = /^(\d+)-[\da-f]{8}$/.exec(name.slice(prefix.length, -suffix.length))?.[1];
    if (pid && !isRunning(Number(pid))) await rm(join(folder, name)).catch(() => {});
  }
}

export function isRunning(pid: number): boolean {
  try {
    // Signal 0 sends nothing: it only asks whether the process exists.
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
