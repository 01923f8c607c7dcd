/** `setTimeout` takes anything longer as 1 ms. */
export const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** Whether `work` settled in time. Only a flush may wait with `keepAlive`. */
export function settlesWithin(work: PromiseLike<unknown>, milliseconds: number, keepAlive: boolean): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, Math.min(Math.max(milliseconds, 0), LONGEST_TIMEOUT_MS), false);
    if (!keepAlive) timer.unref();
    const onSettled = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(onSettled, onSettled);
  });
}
