import type { Server } from 'node:net';
import { after } from '../time/deadline.js';
import { listen, type Listening, type ListenOptions } from './listen.js';

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;

export interface PortOptions extends ListenOptions {
  /** Whether a port that is taken is tried again until it is free. Defaults to true. */
  readonly retry?: boolean;
}

/** A port that a backend has, or is waiting for. */
export interface Port {
  /** How the first try went. Return it from the backend's `start()`, and `ready()` rejects with the cause. */
  readonly opened: Promise<void>;
  /** Undefined while the server is not listening. */
  readonly port: number | undefined;
  /** Stops listening or trying, and ends all connections. */
  close(): Promise<void>;
}

/** Like `listen`, but it waits for a port that is taken: in a rolling reload, the old process still has it. */
export function openPort(server: Server, { retry = true, ...options }: PortOptions): Port {
  let listening: Listening | undefined;
  let isClosed = false;
  let cancelRetry: (() => void) | undefined;

  async function attempt(nextWait: number): Promise<void> {
    try {
      listening = await listen(server, options);
    } catch (error) {
      const isTaken = ((error as Error).cause as NodeJS.ErrnoException).code === 'EADDRINUSE';
      if (!isTaken || !retry || isClosed) throw error;
      const tryAgain = (): void => void (latest = attempt(Math.min(nextWait * 2, LONGEST_RETRY_MS)).catch(() => {}));
      cancelRetry = after(nextWait, tryAgain);
      (error as Error).message += '. It is tried again until it is free';
      throw error;
    }
  }

  const opened = attempt(FIRST_RETRY_MS);
  let latest = opened.catch(() => {});
  return {
    opened,
    get port() {
      return listening?.port;
    },
    async close() {
      isClosed = true;
      cancelRetry?.();
      await latest;
      const closing = listening?.close();
      listening = undefined;
      await closing;
    },
  };
}
