import { lstatSync, rmSync, writeFileSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { VibeError } from '@vibe/api';

export function unwritable(path: string, cause: unknown): VibeError {
  return new VibeError('VIBE_PROFILE_NOT_WRITTEN', `Cannot write to ${path}: ${(cause as Error).message}`, { cause });
}

/** Makes an empty file beside `path`, which only its owner can read. */
function createDraft(path: string): string {
  const draft = `${path}.${Math.random().toString(36).slice(2, 10)}.partial`;
  try {
    if (lstatSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      throw new Error('it is a folder, a link or a device');
    }
    writeFileSync(draft, '', { flag: 'wx', mode: 0o600 });
    return draft;
  } catch (error) {
    throw unwritable(path, error);
  }
}

/** Throws as `writePrivately` would, before any time is spent on what is to be written. */
export function checkWritable(path: string): void {
  rmSync(createDraft(path));
}

/**
 * Has `fill` write to a new file, which then takes the place of `path`.
 * So no reader sees half a file, and an older file's mode does not carry over.
 */
export async function writePrivately(path: string, fill: (draft: string) => unknown): Promise<void> {
  const draft = createDraft(path);
  try {
    await fill(draft);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw unwritable(path, error);
  }
}
