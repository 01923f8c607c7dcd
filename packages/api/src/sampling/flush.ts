/**
 * One flush or removal, as Vibe passes it to each backend. Hand it on to `sampleNow()`: a sampler that several
 * backends share then takes one sample for it, and keeps to the rules below.
 */
export interface Flush {
  /**
   * `exit` is the `destroy` of a process that has run out of work. It asks no async probe, as that could open again
   * what the application has closed. With these two, the handles are released after the last sample.
   */
  readonly cause: 'flush' | 'removal' | 'destroy' | 'exit';
  /** No check is judged by its samples. */
  readonly skipChecks: boolean;
}

export function newFlush(cause: Flush['cause'], skipChecks = false): Flush {
  return { cause, skipChecks };
}
