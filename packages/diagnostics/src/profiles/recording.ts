import { writeFile } from 'node:fs/promises';
import type { Session } from 'node:inspector';
import { setTimeout as sleep } from 'node:timers/promises';
import { VibeError } from '@vibe/api';
import { loadInspector } from '../inspector.js';
import { exclusively } from './exclusive.js';
import { checkWritable, writePrivately } from './private-file.js';
import type { Post, Sampler } from './samplers.js';

export const LONGEST_PROFILE_MS = 600_000;

/** How the time of a profile is waited out. */
export interface Waiting {
  /** Whether it keeps the process alive. Defaults to true. */
  readonly ref?: boolean;
  /** Ends it early, with no file. */
  readonly signal?: AbortSignal;
}

function connect(): Session {
  try {
    const session = new (loadInspector().Session)();
    session.connect();
    return session;
  } catch (cause) {
    throw new VibeError('VIBE_PROFILE_UNAVAILABLE', `No profile can be taken here: ${(cause as Error).message}`, {
      cause,
    });
  }
}

async function sample(session: Session, sampler: Sampler, milliseconds: number, waiting: Waiting): Promise<object> {
  const post: Post = (method, parameters) =>
    new Promise((resolve, reject) =>
      session.post(method, parameters, (error, result) => (error ? reject(error) : resolve(result as never))),
    );
  await sampler.start(post, milliseconds);
  await sleep(milliseconds, undefined, waiting);
  return sampler.stop(post);
}

/** Samples this thread for a time, and writes the profile to a file. The sampling has begun when this returns. */
export function record(sampler: Sampler, milliseconds: number, path: string, waiting: Waiting = {}): Promise<void> {
  return exclusively(sampler.title, async () => {
    const session = connect();
    let profile: object;
    try {
      checkWritable(path);
      profile = await sample(session, sampler, milliseconds, waiting);
    } finally {
      // This also stops a profiler that is still running.
      session.disconnect();
    }
    await writePrivately(path, (draft) => writeFile(draft, JSON.stringify(profile)));
  });
}
