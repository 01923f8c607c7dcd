import { after } from '@vibe/api/backend';
import { builtin } from '../builtins.js';

/** A little over a tenth of a second, as a timer may fire a millisecond early. */
const FAILURE_MS = 102;
/** Below the connections that an HTTP port takes, so that those who wait leave room for those who are logged in. */
const MAX_WAITING = 200;
const MAX_CLIENTS = 1000;

/** Where a login comes from. */
export interface LoginSource {
  readonly address: string;
  /** The connection. */
  readonly socket: object;
  /** What tells the clients at one address apart, such as those behind a proxy. */
  readonly traits?: string;
}

/** `busy` says nothing of the password. */
export type Verdict = 'right' | 'wrong' | 'busy';

interface Attempt {
  readonly client: string;
  readonly isRight: boolean;
  readonly settle: (verdict: Verdict) => void;
}

/**
 * Lets ten logins fail in a second. To delay failures alone would not do, as a guesser would take silence for a no and
 * hang up. So right passwords wait in the same line, unless their client has logged in before, and a wrong one holds
 * the line up whether or not anyone stays for the answer. Addresses take turns, so a guesser mostly delays itself.
 */
export class LoginThrottle {
  /** By address. The first has the next turn. */
  readonly #lines = new Map<string, Attempt[]>();
  /** Those that have logged in, the least recently seen first. */
  readonly #clients = new Set<string>();
  readonly #sockets = new WeakMap<object, string>();
  #waiting = 0;
  #isPausing = false;

  async judge(user: string, isRight: boolean, { address, socket, traits }: LoginSource): Promise<Verdict> {
    const client = builtin('node:crypto')
      .createHash('sha256')
      .update(JSON.stringify([user, address, traits]))
      .digest('base64');
    const isKnown = this.#sockets.get(socket) === client || this.#clients.has(client);
    this.#sockets.delete(socket);
    const verdict = isRight && isKnown ? 'right' : await this.#wait(address, client, isRight);
    if (verdict === 'right') this.#remember(client, socket);
    return verdict;
  }

  #remember(client: string, socket: object): void {
    this.#sockets.set(socket, client);
    this.#clients.delete(client);
    this.#clients.add(client);
    if (this.#clients.size > MAX_CLIENTS) this.#clients.delete(this.#clients.values().next().value!);
  }

  #wait(address: string, client: string, isRight: boolean): Promise<Verdict> {
    return new Promise((settle) => {
      this.#lines.set(address, [...(this.#lines.get(address) ?? []), { client, isRight, settle }]);
      if (++this.#waiting > MAX_WAITING) this.#turnOneAway();
      this.#advance();
    });
  }

  #turnOneAway(): void {
    const [address, line] = [...this.#lines].reduce((most, next) => (next[1].length >= most[1].length ? next : most));
    const { client, settle } = line.pop()!;
    if (line.length === 0) this.#lines.delete(address);
    this.#waiting--;
    // Or a guesser who passes for a known client could try at any speed, and look for the one that is let in.
    this.#clients.delete(client);
    settle('busy');
  }

  #advance(): void {
    for (const [address, line] of this.#lines) {
      if (this.#isPausing) return;
      const { isRight, settle } = line.shift()!;
      this.#waiting--;
      this.#lines.delete(address);
      if (line.length > 0) this.#lines.set(address, line);
      if (isRight) settle('right');
      else this.#pause(() => settle('wrong'));
    }
  }

  #pause(onEnd: () => void): void {
    this.#isPausing = true;
    after(FAILURE_MS, () => {
      this.#isPausing = false;
      onEnd();
      this.#advance();
    });
  }
}
