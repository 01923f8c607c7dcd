import { resolve } from 'node:path';
import { type Duration, invalidArgument, toMilliseconds } from '@vibe/api';
import { LONGEST_PROFILE_MS, record } from './recording.js';
import { allocations, CPU, type Sampler } from './samplers.js';
import { writeSnapshot } from './snapshot.js';

export interface CpuProfile {
  /** At most 10 minutes. Defaults to 10 seconds. */
  withDuration(duration: Duration): this;
  /** Takes the profile, and writes it as a `.cpuprofile` that only the process's user can read. */
  writeTo(path: string): Promise<void>;
}

export interface AllocationProfile {
  /** At most 10 minutes. Defaults to 10 seconds. */
  withDuration(duration: Duration): this;
  /** Leaves out what was collected before the profile's end, so that a leak stands out. */
  retainedOnly(): this;
  /** Takes the profile, and writes it as a `.heapprofile` that only the process's user can read. */
  writeTo(path: string): Promise<void>;
}

export interface HeapSnapshot {
  /** Takes it even if less memory is free than 16 times the heap, which may get the process killed. */
  force(): this;
  /** Blocks the process while it writes a `.heapsnapshot`, which holds every secret and only its user can read. */
  writeTo(path: string): Promise<void>;
}

/** At once, as the working directory may change while a profile is taken. */
function toAbsolute(path: string): string {
  if (typeof path === 'string' && path !== '') return resolve(path);
  throw invalidArgument("A profile's path", 'the name of a file', path);
}

class TimedProfile implements CpuProfile {
  protected sampler: Sampler;
  #milliseconds = 10_000;

  constructor(sampler: Sampler) {
    this.sampler = sampler;
  }

  withDuration(duration: Duration): this {
    const subject = "A profile's duration";
    const milliseconds = toMilliseconds(duration, subject);
    if (milliseconds > LONGEST_PROFILE_MS) throw invalidArgument(subject, 'at most 10 minutes', duration);
    this.#milliseconds = milliseconds;
    return this;
  }

  async writeTo(path: string): Promise<void> {
    await record(this.sampler, this.#milliseconds, toAbsolute(path));
  }
}

class Allocations extends TimedProfile implements AllocationProfile {
  retainedOnly(): this {
    this.sampler = allocations({ isRetainedOnly: true });
    return this;
  }
}

class Snapshot implements HeapSnapshot {
  #isForced = false;

  force(): this {
    this.#isForced = true;
    return this;
  }

  async writeTo(path: string): Promise<void> {
    await writeSnapshot(toAbsolute(path), { isForced: this.#isForced });
  }
}

/**
 * Profiles of the running thread, one at a time, in the formats of Chrome's DevTools.
 *
 * @example
 * await Profiles.cpu().withDuration('10s').writeTo('busy.cpuprofile');
 */
export const Profiles = {
  /** Where the time goes. */
  cpu: (): CpuProfile => new TimedProfile(CPU),
  /** Which functions allocate memory. */
  allocations: (): AllocationProfile => new Allocations(allocations({ isRetainedOnly: false })),
  /** Every object, and what keeps it alive. */
  heapSnapshot: (): HeapSnapshot => new Snapshot(),
};
