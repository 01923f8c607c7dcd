import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { failedTo } from '../common/errors.js';
import { isRunning } from '../common/files.js';

const KEPT_FILES = 5;
const FILE_NAME = /^snapshot-\d{8}T\d{9}Z-(\d+)\.xml$/;

/** Keeps this process's latest files, and as many of those that ended processes left. */
export async function saveAutoSnapshot(folder: string, save: (path: string) => Promise<void>): Promise<void> {
  const name = `snapshot-${new Date().toISOString().replace(/[-:.]/g, '')}-${process.pid}.xml`;
  try {
    await mkdir(folder, { recursive: true });
    await save(join(folder, name));
    const own: string[] = [];
    const orphans: string[] = [];
    for (const other of (await readdir(folder)).sort()) {
      const pid = Number(FILE_NAME.exec(other)?.[1]);
      if (!pid || other === name) continue;
      if (pid === process.pid) own.push(other);
      else if (!isRunning(pid)) orphans.push(other);
    }
    // The new one goes last even if the clock was set back.
    const surplus = [[...own, name], orphans].flatMap((names) => names.slice(0, -KEPT_FILES));
    for (const old of surplus) await rm(join(folder, old), { force: true });
  } catch (cause) {
    throw failedTo(`save a snapshot in ${folder}`, cause);
  }
}
