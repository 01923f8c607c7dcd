import { resolve } from 'node:path';
import { VibeError } from '@vibe/api';
import { pendingFromPm2 } from './pm2.js';
import { decodeSavedText, secretIn } from './saved-text.js';

const invalid = (message: string): VibeError => new VibeError('VIBE_INVALID_ARGUMENT', message);

/** The application's environment variables that have one prefix. An error names the variable at fault. */
export class Variables {
  readonly #prefix: string;
  readonly #values: Record<string, unknown>;
  readonly #folder: string;

  constructor(prefix: string, environment: NodeJS.ProcessEnv = process.env) {
    const pending = pendingFromPm2(environment);
    this.#prefix = prefix;
    this.#values = { ...environment, ...pending };
    this.#folder = typeof pending.pm_cwd === 'string' ? pending.pm_cwd : '.';
  }

  /** The names of those that are set, without the prefix. */
  get names(): string[] {
    return Object.keys(this.#values)
      .filter((name) => name.startsWith(this.#prefix) && (this.#values[name] ?? '') !== '')
      .map((name) => name.slice(this.#prefix.length));
  }

  /** What `use` makes of a variable, if it is set. An empty one counts as unset. */
  read<T>(name: string, use: (text: string) => T): T | undefined {
    const value = this.#values[this.#prefix + name] ?? '';
    try {
      // An ecosystem file may give a number or a boolean.
      return value === '' ? undefined : use(typeof value === 'string' ? value : JSON.stringify(value));
    } catch (error) {
      throw invalid(`${this.#prefix}${name}: ${(error as Error).message}`);
    }
  }

  /** What `use` makes of the text of the file that a variable names. */
  file<T>(name: string, use: (text: string) => T): T | undefined {
    return this.read(name, (path) => use(decodeSavedText(this.#bytesOf(path))));
  }

  /** The variable, or else the line in the file that the variable with `_FILE` after its name names. */
  secret(name: string): string | undefined {
    return this.readSecret(name, String);
  }

  /** What `use` makes of a secret. What it throws must not show the text. */
  readSecret<T>(name: string, use: (text: string) => T): T | undefined {
    const fromFile = (path: string): string => {
      const bytes = this.#bytesOf(path);
      try {
        return secretIn(bytes);
      } catch (error) {
        throw invalid(`${path} ${(error as Error).message}`);
      }
    };
    if (this.read(name, String) !== undefined) return this.read(name, use);
    return this.read(`${name}_FILE`, (path) => use(fromFile(path)));
  }

  /** Refuses a variable that is set while the one that it goes with is not. */
  missing(name: string): never {
    throw invalid(`${this.#prefix}${name} must be set too.`);
  }

  #bytesOf(path: string): Buffer {
    try {
      return process.getBuiltinModule('node:fs').readFileSync(resolve(this.#folder, path));
    } catch (error) {
      // Node's message quotes the path, which by a common slip is the secret itself.
      const reason = /^E[A-Z]+: [^,]+/.exec((error as Error).message)?.[0] ?? 'The file cannot be read';
      throw invalid(`${reason}. Give the path of a file that this process may read.`);
    }
  }
}
