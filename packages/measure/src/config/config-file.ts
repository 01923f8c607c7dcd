import { createReadStream } from 'node:fs';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { types } from 'node:util';
import { badFile, failedTo } from '../common/errors.js';
import { Repeat } from '../common/repeat.js';
import { readSettings } from './property-settings.js';
import { defaultSettings, type Settings } from './settings.js';

const LARGEST_FILE = 1024 * 1024;
const POLL_MS = 250;

/**
 * A properties file, followed if it asks for that. It is polled by its path, which works however it is changed:
 * in place, by an editor that renames a copy over it, by a swapped link, or on a network drive.
 */
export class ConfigFile {
  readonly #path: string;
  readonly #apply: (settings: Partial<Settings>) => Promise<void>;
  readonly #polls = new Repeat('The last good measure settings stay', () => this.#poll());
  #settings: Partial<Settings> = {};
  /** The bytes, or the failure to read them, as last seen and as last acted on. */
  #seen = '';
  #handled = '';
  #isStopped = false;

  constructor(path: string, apply: (settings: Partial<Settings>) => Promise<void>) {
    this.#path = resolve(path);
    this.#apply = apply;
  }

  /** Throws, and changes nothing, if the file is wrong. */
  async load(): Promise<void> {
    const bytes = await this.#read();
    this.#seen = this.#handled = bytes.toString('latin1');
    await this.#use(bytes);
  }

  stop(): Promise<void> {
    this.#isStopped = true;
    return this.#polls.stop();
  }

  async #poll(): Promise<void> {
    const result = await this.#read().catch((error: Error) => error);
    const seen = types.isNativeError(result) ? result.message : result.toString('latin1');
    // A file that is being saved is missing, empty or cut short for a moment, so a change must last for two looks.
    const hasSettled = seen === this.#seen;
    this.#seen = seen;
    if (!hasSettled || seen === this.#handled || this.#isStopped) return;
    this.#handled = seen;
    if (types.isNativeError(result)) throw result;
    if (result.length === 0) throw badFile(this.#path, undefined, 'the file is empty');
    await this.#use(result);
  }

  /** Applies what differs from the last version, so that an edit undoes no switch that was thrown at run time. */
  async #use(bytes: Buffer): Promise<void> {
    const { autoReload, ...settings } = readSettings(bytes, this.#path);
    const defaults = defaultSettings();
    const keys = Object.keys({ ...this.#settings, ...settings }) as (keyof Settings)[];
    const changed = keys.filter((key) => settings[key] !== this.#settings[key]);
    this.#settings = settings;
    if (autoReload && !this.#isStopped) this.#polls.every(POLL_MS);
    else void this.#polls.stop();
    await this.#apply(Object.fromEntries(changed.map((key) => [key, settings[key] ?? defaults[key]])));
  }

  async #read(): Promise<Buffer> {
    try {
      const bytes = await buffer(createReadStream(this.#path, { end: LARGEST_FILE, highWaterMark: 4096 }));
      if (bytes.length <= LARGEST_FILE) return bytes;
      throw badFile(this.#path, undefined, `a properties file may have ${LARGEST_FILE} bytes at most`);
    } catch (cause) {
      throw failedTo(`read ${this.#path}`, cause);
    }
  }
}
