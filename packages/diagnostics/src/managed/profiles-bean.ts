import { readFile } from 'node:fs/promises';
import { invalidArgument, VibeError } from '@vibe/api';
import type { MBeanInfo } from '@vibe/backend-jmx';
import { underWay } from '../profiles/exclusive.js';
import { record } from '../profiles/recording.js';
import { allocations, CPU, type Sampler } from '../profiles/samplers.js';
import { writeSnapshot } from '../profiles/snapshot.js';
import { INFO, MOST_SECONDS } from './info.js';
import { type Extension, ProfileFolder } from './profile-folder.js';

export interface ProfilesBeanOptions {
  /** Where the files go. Defaults to `vibe-profiles-<uid>` in the system's temporary folder. */
  readonly directory?: string;
  /** How many files are kept. Defaults to 10. */
  readonly maxFiles?: number;
  /** How many bytes they may have together. The newest file is always kept. Defaults to 1 GiB. */
  readonly maxBytes?: number;
  /** Lets `readwrite` callers take heap snapshots, which block the process and hold its secrets. Defaults to false. */
  readonly heapSnapshots?: boolean;
}

function checkCount(count: unknown, subject: string, most = Infinity): number {
  if (typeof count === 'number' && Number.isInteger(count) && count >= 1 && count <= most) return count;
  throw invalidArgument(subject, `a whole number ${most < Infinity ? `from 1 to ${most}` : 'above zero'}`, count);
}

function ignoreMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
}

/**
 * Offers profiles to JConsole, Jolokia and the console, at `vibe:type=Profiles`.
 *
 * @example
 * new MBeanExporter(jmx.server).register(new ProfilesBean());
 */
export class ProfilesBean {
  readonly #folder: ProfileFolder;
  readonly #grantsSnapshots: boolean;
  #registered = new AbortController();
  #lastProfile: string | undefined;

  constructor(options: ProfilesBeanOptions = {}) {
    const { directory, maxFiles = 10, maxBytes = 2 ** 30, heapSnapshots = false, ...others } = options;
    const [unknown] = Object.keys(others);
    if (unknown) throw invalidArgument('An option', 'directory, maxFiles, maxBytes or heapSnapshots', unknown);
    if (directory !== undefined && (typeof directory !== 'string' || directory === '')) {
      throw invalidArgument('directory', 'a path', directory);
    }
    if (typeof heapSnapshots !== 'boolean') throw invalidArgument('heapSnapshots', 'true or false', heapSnapshots);
    this.#grantsSnapshots = heapSnapshots;
    this.#folder = new ProfileFolder({
      directory,
      maxFiles: checkCount(maxFiles, 'maxFiles'),
      maxBytes: checkCount(maxBytes, 'maxBytes'),
    });
  }

  getObjectName(): string {
    return 'vibe:type=Profiles';
  }

  /** @internal Like the MBean's other members, so that the declarations need no types of the JMX backend's. */
  getMBeanInfo(): MBeanInfo {
    return INFO;
  }

  /** @internal */
  getAttribute(name: string): unknown {
    return name === 'underWay' ? underWay() : this.#grantsSnapshots;
  }

  /** @internal */
  invoke(operation: string, [seconds]: unknown[]): Promise<string> {
    switch (operation) {
      case 'profileCpu':
        return this.#profile(CPU, 'cpuprofile', seconds);
      case 'profileAllocations':
        return this.#profile(allocations({ isRetainedOnly: false }), 'heapprofile', seconds);
      case 'profileRetained':
        return this.#profile(allocations({ isRetainedOnly: true }), 'heapprofile', seconds);
      case 'writeHeapSnapshot':
        return this.#writeHeapSnapshot();
      default:
        return this.#readLastProfile();
    }
  }

  /** @internal */
  onUnregister(): void {
    this.#registered.abort();
    this.#registered = new AbortController();
  }

  async #profile(sampler: Sampler, extension: Extension, seconds: unknown): Promise<string> {
    const milliseconds = 1000 * checkCount(seconds, 'The seconds of a profile', MOST_SECONDS);
    // What a remote caller began must not keep the process from ending.
    const waiting = { ref: false, signal: this.#registered.signal };
    return (this.#lastProfile = await this.#folder.add(extension, (path) =>
      record(sampler, milliseconds, path, waiting),
    ));
  }

  async #writeHeapSnapshot(): Promise<string> {
    if (this.#grantsSnapshots)
      return this.#folder.add('heapsnapshot', (path) => writeSnapshot(path, { isForced: false }));
    throw new VibeError(
      'VIBE_SNAPSHOT_NOT_GRANTED',
      'Heap snapshots need a grant of their own: new ProfilesBean({ heapSnapshots: true }), or VIBE_HEAP_SNAPSHOTS=true for the agent.',
    );
  }

  async #readLastProfile(): Promise<string> {
    const text = this.#lastProfile && (await readFile(this.#lastProfile, 'utf8').catch(ignoreMissing));
    if (text) return text;
    throw new VibeError('VIBE_PROFILE_MISSING', 'No profile has been taken, or its file has been removed.');
  }
}
