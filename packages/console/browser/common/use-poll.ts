import { useEffect, useRef, useState } from 'preact/hooks';

/** Keystrokes and scrolling that come within this time cause one request. */
const SETTLE_MS = 60;
const RETRY_MS = 3000;

export interface Polled<T> {
  /** The last answer. It stays through failures. */
  readonly value?: T;
  /** Set while the last attempt has failed. */
  readonly error?: unknown;
}

export interface PollOptions {
  /** Infinity loads only when the key changes. */
  readonly every: number;
  /** What the load depends on. A change loads at once. */
  readonly key?: string;
}

/** Loads again and again, each time after the last has ended, so a slow process is never piled on. A hidden tab rests. */
export function usePoll<T>(load: () => Promise<T>, { every, key }: PollOptions): Polled<T> {
  const [polled, setPolled] = useState<Polled<T>>({});
  const latestLoad = useRef(load);
  latestLoad.current = load;

  useEffect(() => {
    let isStopped = false;
    let timer = setTimeout(() => void run(), SETTLE_MS);

    async function run(): Promise<void> {
      if (document.hidden) {
        return document.addEventListener('visibilitychange', () => void (isStopped || run()), { once: true });
      }
      const outcome = await latestLoad.current().then(
        (value) => ({ value, error: undefined }),
        (error: unknown) => ({ error }),
      );
      if (isStopped) return;
      setPolled((last) => ({ ...last, ...outcome }));
      const wait = outcome.error === undefined ? every : Math.min(every, RETRY_MS);
      if (wait < Infinity) timer = setTimeout(() => void run(), wait);
    }

    return () => {
      isStopped = true;
      clearTimeout(timer);
    };
  }, [every, key]);
  return polled;
}
