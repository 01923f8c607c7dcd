// Where the processes of a group meet.
import { accessSync, constants, lstatSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { VibeError } from '@vibe/api';

/** macOS allows a socket's path 103 bytes, and its name takes the rest. A longer one is cut off in silence. */
const LONGEST_PATH = 76;
/** A container whose file system is read-only can still write here. */
const SHARED_MEMORY = '/dev/shm';

/** With a backend's name after it, the path under which a worker sends that backend's `workerNotes`. */
export const NOTES_PATH = 'cluster/workerNotes/';

export function defaultDirectory(): string {
  const parent = [tmpdir(), SHARED_MEMORY].find(isWritableDirectory) ?? tmpdir();
  return join(parent, `vibe-${process.geteuid?.()}`);
}

function isWritableDirectory(path: string): boolean {
  try {
    accessSync(`${path}/.`, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/**
 * Makes it if it is missing. Whoever can enter it can read and forge the group's figures, so it must be private.
 * `setting` is how the user names another.
 */
export function prepareDirectory(path: string, setting: string): void {
  if (!process.geteuid) throw new VibeError('VIBE_UNSUPPORTED', 'A group needs Unix sockets, which Windows lacks');
  const problem = problemOf(path, process.geteuid());
  if (!problem) return;
  const message = `The directory ${path} ${problem}. Mend that, or name another with ${setting}`;
  throw new VibeError('VIBE_UNSAFE_DIRECTORY', message);
}

function problemOf(path: string, user: number): string | undefined {
  if (Buffer.byteLength(path) > LONGEST_PATH) return `is too long a path for a socket, past ${LONGEST_PATH} bytes`;
  try {
    if (!lstatSync(path, { throwIfNoEntry: false })) mkdirSync(path, { recursive: true, mode: 0o700 });
  } catch (error) {
    return `cannot be made (${(error as NodeJS.ErrnoException).code})`;
  }
  const found = lstatSync(path);
  if (found.isSymbolicLink()) return 'is a symbolic link';
  if (!found.isDirectory()) return 'is not a directory';
  if (found.uid !== user) return `belongs to another user, with the id ${found.uid}`;
  const mode = found.mode & 0o777;
  return mode === 0o700 ? undefined : `has the mode 0${mode.toString(8)} instead of 0700`;
}
