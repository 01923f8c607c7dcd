import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { repository, startNode } from '../../../test/support/child.ts';

export const eventually = (assertion) => vi.waitFor(assertion, { timeout: 40_000, interval: 20 });

/** Within the checkout, so that programs find its packages. It ends with the test. */
export function newFolder() {
  mkdirSync(join(repository, '.cache'), { recursive: true });
  const folder = mkdtempSync(join(repository, '.cache/diagnostics-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** One line, so that the lines of a program keep their numbers. */
export const PRELUDE = `
  import { onError } from '@vibe/api';
  import { Profiles, Watchdog } from '@vibe/diagnostics';
  import { setTimeout as sleep } from 'node:timers/promises';
  const print = (value) => console.log(JSON.stringify(value));
  const eager = (threshold = 100) => Watchdog.builder().withThreshold(threshold).withCaptureInterval(0);
  function spin(milliseconds) { for (const end = Date.now() + milliseconds; Date.now() < end; ); }
  /* A busy machine may delay a stack, or add blocks of its own. So this blocks until an event is as wanted. */
  async function blockUntil(blocks, block, isWanted) {
    let found;
    const listening = blocks.addListener((event) => (found ??= isWanted(event) ? event : undefined));
    do { await sleep(150); if (!found) block(); } while (!found);
    listening.release();
    return found;
  }`.replaceAll('\n', ' ');

export function writeProgram(source, name = 'app.mjs') {
  const path = join(newFolder(), name);
  writeFileSync(path, PRELUDE + source);
  return path;
}

export function start(path, flags = [], env = {}, timeout = 45_000) {
  const started = startNode([...flags, path], { env, timeout });
  onTestFinished(() => void started.child.kill('SIGKILL'));
  return started;
}

/** What a program printed, which must have ended well and said nothing else. */
export async function printedBy(path, flags = []) {
  const { code, stdout, stderr } = await start(path, flags).exited;
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return JSON.parse(stdout);
}

export const resultOf = (source, flags = []) => printedBy(writeProgram(source), flags);
