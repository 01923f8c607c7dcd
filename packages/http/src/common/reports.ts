import { reportError } from '@vibe/api';

/** Makes a function that reports only its first failure, since what fails for one request tends to fail for all. */
export function firstFailureOf(source: string): (error: unknown) => void {
  let isReported = false;
  return (error) => {
    if (isReported) return;
    isReported = true;
    reportError(error, source);
  };
}
