import { inBackground } from './background.js';

/** `setTimeout` takes anything longer as 1 ms. */
export const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** Calls back once, in the background. It keeps no process alive, unless told to. The result cancels it. */
export function after(milliseconds: number, callback: () => void, { keepAlive = false } = {}): () => void {
  // Both are taken now, so that a test which swaps the timers cannot hand one kind's timer to the other.
  const [set, clear] = [setTimeout, clearTimeout];
  const timer = inBackground(() => set(callback, Math.min(Math.max(milliseconds, 0), LONGEST_TIMEOUT_MS)));
  // Under jsdom a timer is a number.
  if (!keepAlive) timer.unref?.();
  return () => clear(timer);
}

/** Whether `work` settled in time. Only a flush may wait with `keepAlive`. Never rejects. */
export function settlesWithin(work: PromiseLike<unknown>, milliseconds: number, keepAlive: boolean): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = after(milliseconds, () => resolve(false), { keepAlive });
    const onSettled = (): void => {
      cancel();
      resolve(true);
    };
    work.then(onSettled, onSettled);
  });
}
